"""The name under which a browser saves a file."""

from django.utils.http import content_disposition_header


def saved_as(name: str) -> dict[str, str]:
    """The header of a download. Users' text in the name can't add a line or a folder, or turn the writing round."""
    plain = "".join(each if each.isprintable() and each not in "/\\" else " " for each in name)
    return {"Content-Disposition": content_disposition_header(True, plain.lstrip(". ")) or "attachment"}
