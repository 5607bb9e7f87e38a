from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_limited_tokens"),
    ]

    operations = [
        migrations.AddField(
            model_name="user",
            name="confirmed_email",
            field=models.EmailField(
                blank=True,
                editable=False,
                help_text="The last address that an administrator or the sign-on provider vouched for.",
                max_length=254,
            ),
        ),
    ]
