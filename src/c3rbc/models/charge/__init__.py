"""The charge stage: from scores, reserves and holdings to the filing page and the summary."""

from c3rbc.models.charge.stage import charge, check_charge

__all__ = ["charge", "check_charge"]
