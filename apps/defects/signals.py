from django.dispatch import Signal

# Sent inside the transaction when people or programs log or change defects, singly or in bulk; not by imports.
#   defects: as they are now, all of one project
#   changes: the stored `Change` rows of them all; empty for a new defect
#   user: who did it, or None
#   via: as in the history, such as "bulk edit"; empty for a change to one defect by hand
#   created: whether the defects are new
defects_saved = Signal()

# Sent inside the transaction when a custom field's choice gets another name, with `field`, `old` and `new`.
choice_renamed = Signal()
