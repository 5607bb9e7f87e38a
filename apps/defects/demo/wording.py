"""What the simulated defects say."""

FEATURES = {
    "Booking": [
        "seat reservation",
        "return journey",
        "group booking",
        "cancellation",
        "ticket change",
        "basket",
    ],
    "Payments": ["card payment", "refund", "voucher", "receipt", "currency conversion", "split payment"],
    "Timetable": ["journey search", "connection list", "delay notice", "station list", "holiday timetable"],
    "Accounts": ["sign-in", "password reset", "saved traveller", "railcard", "address book"],
    "Reports": ["daily sales report", "refund report", "occupancy chart", "report printing"],
    "Card gateway": ["card authorisation", "payment confirmation", "settlement file"],
}
SYMPTOMS = {
    "Interface": [
        "{} sends amounts in cents where the receiver expects euros",
        "{} omits a field that the next service requires",
        "{} reads the partner's error code as success",
        "{} passes local time where the other side expects UTC",
        "{} calls an outdated version of the service",
    ],
    "Logic": [
        "{} is off by one day at the end of a month",
        "{} applies the child discount twice",
        "{} skips the last item of a list",
        "{} rounds before it adds up",
    ],
    "Data": [
        "{} loses accents in names",
        "{} keeps values from the previous visit",
        "{} cuts long names short",
    ],
    "Checking": ["{} accepts a date in the past", "{} fails on an empty field", "{} hides a failed save"],
    "Function": [
        "{} does not cover overnight journeys",
        "{} cannot be undone",
        "{} ignores wheelchair spaces",
    ],
    "Timing": ["{} runs twice on a double click", "{} hangs when two people act at once"],
    "User interface": ["{} does not fit a phone's screen", "{} cannot be reached by keyboard"],
    "Performance": ["{} takes over ten seconds at peak load", "{} uses more memory with every request"],
    "Build and configuration": ["{} uses the test server's address", "{} lacks a setting after an upgrade"],
    "Documentation": ["{} is described wrongly in the help", "{} shows a misleading message"],
}
