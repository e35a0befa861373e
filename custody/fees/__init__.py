"""Management, custody and sales service fees: accrued from the manager's net assets, and billed by the month."""
