from apps.defects.bulk import remove_category

DEFECTS = "/api/v1/projects/apollo/defects/"


def test_labels_are_given_and_filtered_by_name(cast, api):
    client = api(cast.member)
    both = client.post(DEFECTS, {"title": "Both", "labels": ["ui", "Slow"]}, format="json").json()
    client.post(DEFECTS, {"title": "One", "labels": ["slow"]}, format="json")
    client.post(DEFECTS, {"title": "None"}, format="json")
    assert both["labels"] == ["Slow", "ui"] and cast.project.labels.count() == 2

    def titles(query):
        return [defect["title"] for defect in client.get(f"{DEFECTS}?{query}").json()["results"]]

    assert titles("label=ui&label=Slow") == ["One", "Both"]
    assert titles("label=null") == ["None"]
    address = f"{DEFECTS}{both['id']}/"
    assert client.put(address, {"title": "Both"}, format="multipart").json()["labels"] == ["Slow", "ui"]
    assert client.patch(address, {"labels": []}, format="json").json()["labels"] == []


def test_a_refused_defect_adds_no_label(cast, api):
    body = {"title": "Open", "labels": ["new"], "closed_at": "2024-01-01T00:00Z"}
    assert api(cast.member).post(DEFECTS, body, format="json").status_code == 400
    assert not cast.project.labels.exists()


def test_a_removed_labels_defects_can_take_another(cast, api):
    for labels in (["old"], ["old", "new"]):
        api(cast.member).post(DEFECTS, {"title": "One", "labels": labels}, format="json")
    remove_category(cast.project.labels.get(name="old"), cast.manager, cast.project.labels.get(name="new"))
    assert list(cast.project.defects.values_list("labels__name", flat=True)) == ["new", "new"]
