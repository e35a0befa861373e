"""The investor's inbox and questions, and the outbox."""

from datetime import date, timedelta

from core import clock
from core.models import User
from core.roles import Role
from mingce.demo.people import INVESTOR
from registry import questions
from registry.inbox.mailing import send_owed
from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.models import Message, OwedMail, Question

UNREAD_FOR = timedelta(days=10)


def play(today: date) -> None:
    investor = User.objects.get(account=INVESTOR)
    operator = User.objects.filter(roles__contains=[Role.OPERATOR], is_active=True).earliest("pk")
    plan_sweeps(today)
    while sweep_on():
        pass
    Message.objects.filter(dated_on__lt=today - UNREAD_FOR).update(read_at=clock.now())
    asked = questions.ask(INVESTOR, Question.Kind.QUESTION, "（模拟）我6月12日的赎回为什么没有成功？", investor)
    reply = "（模拟）这些份额的最短持有期尚未届满。到期日起即可赎回，每笔份额的到期日都可以在您的账户中查到。"
    questions.answer(asked.pk, reply, operator)
    questions.ask(INVESTOR, Question.Kind.COMPLAINT, "（模拟）上次赎回被部分顺延，希望今后能更早通知。", investor)
    # The crowd's mail of the past weeks would bury the investor's.
    OwedMail.objects.exclude(message__account=INVESTOR).delete()
    send_owed(lambda: True)
