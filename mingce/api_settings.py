"""The settings of the REST API."""

from mingce import variables

API_REQUESTS_A_MINUTE = {
    kind: variables.count(f"MINGCE_API_RATE_{kind.upper()}", default) for kind, default in variables.API_RATES.items()
}

REST_FRAMEWORK = {
    # web.api.base checks the key. A view that isn't made from it has no mark, and web.access denies it.
    "DEFAULT_AUTHENTICATION_CLASSES": [],
    "DEFAULT_PERMISSION_CLASSES": [],
    "DEFAULT_PARSER_CLASSES": ["web.api.parsing.JsonParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "web.api.parsing.FirstRenderer",
    "DEFAULT_SCHEMA_CLASS": "web.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "web.api.errors.answer_error",
    # Without a proxy, X-Forwarded-For is whatever the caller likes.
    "NUM_PROXIES": 1 if variables.is_behind_https() else 0,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "Mingce API",
    "VERSION": "1",
    "DESCRIPTION": (
        "Amounts, shares and NAVs are strings. Lists go on by `next_cursor`. Every error has one shape and a stable "
        "`code`. Messages are in Chinese, or in English with `Accept-Language: en`. GET needs a key's `read` "
        "scope, and any other method its `write` scope."
    ),
    "COMPONENT_SPLIT_REQUEST": True,
    # Enums stay in their fields, so that no generated name becomes a promise.
    "POSTPROCESSING_HOOKS": [],
    "GET_LIB_DOC_EXCLUDES": "web.api.schema.bases",
    "SORT_OPERATIONS": False,
    "APPEND_COMPONENTS": {
        "securitySchemes": {
            f"{kind}Key": {"type": "http", "scheme": "bearer"} for kind in ("investor", "distributor", "staff")
        }
    },
}
