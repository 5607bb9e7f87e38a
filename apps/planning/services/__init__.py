"""Every write of this app. Pages, API and demo all call these."""
