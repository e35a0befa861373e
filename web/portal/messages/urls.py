from django.urls import path

from web.portal.messages import inbox, questions

urlpatterns = [
    path("messages/", inbox.inbox, name="messages"),
    path("messages/<int:message_id>/open/", inbox.open_message, name="open-message"),
    path("messages/read/", inbox.read_all, name="read-messages"),
    path("messages/stop/<str:token>/", inbox.stop_mail, name="stop-mail"),
    path("messages/questions/", questions.questions, name="questions"),
    path("messages/questions/<int:question_id>/", questions.question, name="question"),
]
