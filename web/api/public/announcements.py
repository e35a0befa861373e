from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from funds.models import Attachment, Notice
from web.api.base import PublicView
from web.api.fields import Moment, Shape, Text
from web.api.paging import PageQuery, page, page_of


class AnnouncementQuery(PageQuery):
    fund = Text(required=False, help_text="A fund's code")
    kind = serializers.ChoiceField(Notice.Kind.values, required=False)


class Announcement(Shape):
    id = serializers.IntegerField()
    fund = Text(source="fund_id")
    kind = serializers.ChoiceField(Notice.Kind.values)
    title = serializers.CharField()
    title_en = serializers.CharField(allow_blank=True)
    published_at = Moment()
    corrects = serializers.IntegerField(source="corrects_id", allow_null=True, help_text="The one that it corrects")


class AnnouncementFile(Shape):
    name = serializers.CharField()
    size = serializers.IntegerField(help_text="Bytes")
    sha256 = serializers.CharField()
    url = serializers.SerializerMethodField(help_text="Where to download the PDF, without a key")

    def get_url(self, file: Attachment) -> str:
        return str(
            self.context["request"].build_absolute_uri(reverse("announcement-file", args=[file.notice_id, file.pk]))
        )


class AnnouncementText(Announcement):
    body = serializers.CharField(help_text="Markdown. The Chinese text governs")
    body_en = serializers.CharField(allow_blank=True)
    attachments = AnnouncementFile(many=True)


class Announcements(PublicView):
    @extend_schema(
        operation_id="list_announcements",
        summary="Published announcements, newest first",
        parameters=[AnnouncementQuery],
        responses=page_of(Announcement),
    )
    def get(self, request: Request) -> Response:
        query = self.query(AnnouncementQuery)
        notices = Notice.objects.published().filter(**{name: query[name] for name in ("fund", "kind") if name in query})
        listed = notices.defer("body", "body_en", "search_text")
        return page(request, query, listed, ["-published_at", "-id"], Announcement)


class OneAnnouncement(PublicView):
    @extend_schema(
        operation_id="get_announcement", summary="An announcement's text and files", responses=AnnouncementText
    )
    def get(self, request: Request, id: int) -> Response:
        notice = get_object_or_404(Notice.objects.published(), pk=id)
        return Response(AnnouncementText(notice, context={"request": request}).data)
