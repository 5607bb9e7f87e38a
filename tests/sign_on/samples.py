PUBLIC = {"sign_on:start", "sign_on:callback"}


def populate(cast):
    """Sign-on is off here, so its routes open no rows; test_sign_on.py tries their guards with it on."""
