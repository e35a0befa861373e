"""JR/T 0017 files, in both directions."""

from django.db.models import QuerySet
from django.http import StreamingHttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext_noop
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from core import audit
from registry.exchange.store import MAX_BYTES, content_of, receive
from registry.models import ExchangeFile
from web.api.base import DistributorView
from web.api.errors import ProblemSerializer
from web.api.fields import Day, Input, Moment, Shape, Text
from web.api.paging import PageQuery, page, page_of
from web.downloads import saved_as

BYTES = "application/octet-stream"


class ExchangedFile(Shape):
    id = serializers.IntegerField()
    direction = serializers.ChoiceField(ExchangeFile.Direction.values, help_text="`in` is to the registrar")
    name = serializers.CharField()
    day = Day(allow_null=True, help_text="The day of sending")
    type = serializers.CharField(allow_blank=True, help_text="Such as `03`, or `OFI` or `OFJ` for an index")
    version = serializers.IntegerField(allow_null=True)
    state = serializers.ChoiceField(ExchangeFile.State.values)
    problems = ProblemSerializer(many=True, source="listed_problems", help_text="Why it was refused")
    record_count = serializers.IntegerField(allow_null=True)
    size = serializers.IntegerField()
    sha256 = serializers.CharField()
    stored_at = Moment()


class SentFiles(Input):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1, max_length=100)


class ReceivedFiles(Shape):
    files = ExchangedFile(many=True)


class FilesQuery(PageQuery):
    direction = serializers.ChoiceField(ExchangeFile.Direction.values, required=False)
    day = Day(required=False)
    type = Text(required=False, max_length=8)
    state = serializers.ChoiceField(ExchangeFile.State.values, required=False)


class FileView(DistributorView):
    @property
    def own(self) -> QuerySet[ExchangeFile]:
        return ExchangeFile.objects.filter(distributor=self.distributor)


class Files(FileView):
    parser_classes = [MultiPartParser]
    max_body = MAX_BYTES

    @extend_schema(
        operation_id="distributor_list_files",
        summary="List your files, newest first",
        parameters=[FilesQuery],
        responses=page_of(ExchangedFile),
    )
    def get(self, request: Request) -> Response:
        query = self.query(FilesQuery)
        chosen = {name: query[name] for name in ("direction", "day", "type", "state") if name in query}
        return page(request, query, self.own.filter(**chosen), ["-id"], ExchangedFile)

    @extend_schema(
        operation_id="distributor_send_files",
        summary="Send files",
        description="A worker takes them in. Read each until it no longer waits. A repeat gives the first's record.",
        request=SentFiles,
        responses={202: ReceivedFiles},
    )
    def post(self, request: Request) -> Response:
        received = receive(self.distributor, [(each.name, each) for each in self.body(SentFiles)["files"]], None)
        return Response(ReceivedFiles({"files": received}).data, 202)


class OneFile(FileView):
    @extend_schema(operation_id="distributor_get_file", summary="Read a file's state", responses=ExchangedFile)
    def get(self, request: Request, id: int) -> Response:
        return Response(ExchangedFile(get_object_or_404(self.own, pk=id)).data)


class FileContent(FileView):
    @extend_schema(
        operation_id="distributor_download_file",
        summary="Download a file",
        responses={(200, BYTES): OpenApiTypes.BINARY},
    )
    def get(self, request: Request, id: int) -> StreamingHttpResponse:
        file = get_object_or_404(self.own, pk=id)
        action = gettext_noop("Downloaded a distributor’s file")
        audit.record(None, action, file.name, file=file.pk, distributor=self.distributor.code, key=self.key.prefix)
        headers = {"Content-Length": file.size, **saved_as(file.name)}
        return StreamingHttpResponse(content_of(file), content_type=BYTES, headers=headers)
