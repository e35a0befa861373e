"""What the schema says of every operation without being told: its key, its limits and its errors."""

from typing import Any

from drf_spectacular import openapi
from drf_spectacular.plumbing import append_meta, get_lib_doc_excludes

from web.api.base import ApiView, StaffView
from web.api.errors import CODES, ErrorSerializer
from web.api.fields import Figure, Input, Shape
from web.api.paging import PageQuery

TAGS = {"public": "Public", "investor": "Investors", "distributor": "Distributors", "staff": "Staff"}


class AutoSchema(openapi.AutoSchema):
    view: Any

    def get_tags(self) -> list[str]:
        return [TAGS[self.view.kind]]

    def get_auth(self) -> list[Any]:
        return [] if self.view.kind == "public" else [{f"{self.view.kind}Key": []}]

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        operation = super().get_operation(*args, **kwargs)
        if operation is None:
            return None
        statuses = [400, 404, 409, 429]
        if self.view.kind != "public":
            statuses += [401, 403]
        if self.method != "GET":
            statuses += [411, 413, 415]
        content = {"application/json": {"schema": self.resolve_serializer(ErrorSerializer(), "response").ref}}
        for status in sorted(statuses):
            codes = ", ".join(f"`{code.value}`" for code in CODES[status])
            operation["responses"].setdefault(str(status), {"description": codes, "content": content})
        notes = [operation.get("description", "")]
        if roles := getattr(self.view, "roles", {}).get(self.method):
            notes.append(f"Roles: {', '.join(roles)}.")
        if "requestBody" in operation:
            notes.append(f"The body can have at most {self.view.max_body:,} bytes.")
        operation["description"] = "\n\n".join(filter(None, notes))
        return operation

    def _map_serializer_field(self, field: Any, direction: Any, bypass_extensions: bool = False) -> Any:
        if not isinstance(field, Figure):
            return super()._map_serializer_field(field, direction, bypass_extensions)  # type: ignore[no-untyped-call]
        pattern = field.pattern if direction == "request" else r"^-?[0-9]+(\.[0-9]+)?$"
        schema = {"type": "string", "format": "decimal", "pattern": pattern, "example": f"{1:.{field.places}f}"}
        return append_meta(schema, self._get_serializer_field_meta(field, direction))  # type: ignore[no-untyped-call]

    def _map_basic_serializer(self, serializer: Any, direction: Any) -> Any:
        schema = super()._map_basic_serializer(serializer, direction)  # type: ignore[no-untyped-call]
        return {**schema, "additionalProperties": False} if isinstance(serializer, Input) else schema


def bases() -> list[type]:
    """Their docstrings are for us, and stay out of the descriptions."""
    return [*get_lib_doc_excludes(), ApiView, StaffView, Shape, Input, PageQuery]
