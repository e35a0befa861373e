from core.roles import Role

READERS = (Role.OPERATOR, Role.REVIEWER, Role.AUDITOR, Role.ADMIN)
