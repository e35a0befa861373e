"""Who watches whom: the approval queue, staff and the audit trail."""
