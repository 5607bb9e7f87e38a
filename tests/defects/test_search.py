import pytest
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection

from apps.defects import tables
from apps.defects.search import search, similar_defects
from apps.defects.services import change_defect
from apps.defects.words import index_terms
from tests.defects.factories import make_defect
from tests.defects.pages import words_of


@pytest.fixture
def found(project):
    make_defect(project, "Payment fails", description="See org.shop.Basket and /var/log/app_server")
    make_defect(project, "Repayment is 100% wrong", external_key="SHOP-431")
    make_defect(project, "Ошибка оплаты", description="支払いが失敗する")
    return lambda text: sorted(search(project.defects.all(), text).values_list("number", flat=True))


def test_every_word_must_begin_a_word_of_the_defect(found):
    assert found("PAY") == [1]
    assert found("basket fail") == [1]
    assert found("basket wrong") == []
    assert found("server") == [1]


def test_keys_and_numbers_are_found(found):
    assert found("shop-431") == found("431") == found("#2") == found("2") == [2]
    assert found("#431") == found("9" * 40) == []


def test_other_scripts_are_found_in_any_case(found):
    assert found("ошибка") == found("失敗") == [3]


TITLES = [
    "हिन्दी में त्रुटि",
    "हम नया दाम",  # has each letter of हिन्दी at the start of a word
    "ΟΔΟΣ Αθηνάς",
    "Η οδός λείπει",
    "Café menu in İstanbul",
    "Cafe\u0301 with a combining accent",
    "支払いAPIが失敗する",
    "敗者と損失",  # has both letters of 失敗, apart
    "java.lang.NullPointerException in foo_bar() at 0x1e5f",
    "결제 오류가 발생",
    "การชำระเงินล้มเหลว",
    f"🔥fire №5 {'z' * 400}",
]


def test_both_databases_find_the_same_in_every_script(project):
    for title in TITLES:
        make_defect(project, title, description="y" * 3000)
    expected = {
        "हिन्दी": [1],
        "त्रुट": [1],
        "οδος": [3, 4],
        "ΟΔΌΣ": [3, 4],
        "αθηνασ": [3],
        "café": [5, 6],
        "CAFE": [5, 6],
        "cafe\u0301": [5, 6],
        "istanbul": [5],
        "失敗": [7],
        "敗": [7, 8],
        "api": [7],
        "いapiが": [7],
        "NullPointerException": [9],
        "nullpointer": [9],
        "lang.NullPointerException": [9],
        "foo_bar": [9],
        "bar": [9],
        "foo_baz": [],
        "0x1e5": [9],
        "오류": [10],
        "ล้มเหลว": [11],
        "fire": [12],
        "z" * 150: [12],
        "\u0301": [6],
        "NOT OR NEAR": [],
    }
    found = {
        text: sorted(defect.number for defect in search(project.defects.all(), text)) for text in expected
    }
    assert found == expected


@pytest.mark.services
def test_postgresql_makes_the_terms_that_python_does(project):
    letters = [chr(code) for code in range(1, 0x2000)]
    texts = [*TITLES, " ".join(f"a{letter}b" for letter in letters), "".join(letters[:127])]
    for text in texts:
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT tsvector_to_array(words) FROM defects_defect WHERE id = %s",
                [make_defect(project, "", description=text).pk],
            )
            assert set(cursor.fetchone()[0]) == set(index_terms(text))


def test_an_index_that_a_migration_broke_is_built_again(project, found):
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("DROP TRIGGER defects_defect_words_insert")
        else:
            connection.check_constraints()
            cursor.execute("ALTER TABLE defects_defect DROP COLUMN words")
    make_defect(project, "Payment is late")
    emit_post_migrate_signal(0, False, "default")
    make_defect(project, "Payment is early")
    assert found("payment") == [1, 4, 5]


def test_punctuation_is_no_query_syntax(found):
    assert found("%") == [2]
    assert found("'payment':* & !(") == found("\\") == []
    assert found("(payment)") == [1]


def test_search_follows_an_edit(project, found):
    change_defect(project.defects.get(number=1), None, {"title": "Refund fails"})
    assert (found("payment"), found("refund")) == ([], [1])


def test_a_search_counts_only_so_far_and_still_pages_to_its_last_match(cast, as_user, monkeypatch):
    monkeypatch.setattr(tables, "MATCHES_COUNTED", 4)
    for title in ["Crash"] * 7 + ["Typo"]:
        make_defect(cast.project, title)

    def page(query):
        return words_of(as_user(cast.member).get(f"/projects/apollo/defects/?per_page=2&{query}"))

    assert "More than 4 defects" in page("q=crash") and "Edit all" not in page("q=crash")
    assert "3 to 4 of more than 4" in page("q=crash&page=2") and "page=3" in page("q=crash&page=2")
    assert "7 to 7 of 7" in page("q=crash&page=4")
    assert "1 to 2 of 8" in page("")


@pytest.mark.parametrize(
    "query", ["per_page=0", "per_page=-1", "page=-1", f"page={10**30}", f"per_page={10**30}"]
)
def test_no_page_number_or_size_breaks_the_list(cast, as_user, query):
    make_defect(cast.project, "Crash on saving")
    for searching in ("", "&q=crash"):
        assert (
            "Crash on saving"
            in as_user(cast.member).get(f"/projects/apollo/defects/?{query}{searching}").text
        )


def test_hints_survive_other_word_forms_and_rank_the_closest_first(cast):
    make_defect(cast.project, "Crash when printing long reports on the second printer")
    make_defect(cast.project, "Printing a report crashes")
    make_defect(cast.project, "The report has the wrong date")
    make_defect(cast.project, "Report printing crash", resolution="duplicate")
    make_defect(cast.other_project, "Report printing crash")
    assert [defect.number for defect in similar_defects(cast.project, "crashed printing the reports")] == [
        2,
        1,
    ]
    assert similar_defects(cast.project, "when the") == []


def test_all_words_are_looked_up_at_once(found, django_assert_num_queries):
    with django_assert_num_queries(1) as queries:
        assert found("payment org.shop basket") == [1]
    sql = queries[0]["sql"]
    assert sql.count(" MATCH ") + sql.count(" @@ ") == 1
