"""The investor's inbox and questions, and the outbox."""

from datetime import date, timedelta

from core import clock
from core.models import User
from core.roles import Role
from mingce.demo.people import INVESTOR
from registry import questions
from registry.inbox.mailing import send_owed
from registry.inbox.sweeps import plan_sweeps, sweep_on
from registry.models import Confirmation, Message, Question, Sweep

UNREAD_FOR = timedelta(days=10)


def play(today: date) -> None:
    investor = User.objects.get(account=INVESTOR)
    operator = User.objects.filter(roles__contains=[Role.OPERATOR], is_active=True).earliest("pk")
    plan_sweeps(today)
    # The demo loads faster without the many runs that have nothing for its investor.
    own_runs = Confirmation.objects.filter(account=INVESTOR).values("posting")
    Sweep.objects.filter(source="confirmations").exclude(subject__in=own_runs).update(is_done=True)
    while sweep_on():
        pass
    Message.objects.filter(dated_on__lt=today - UNREAD_FOR).update(read_at=clock.now())
    asked = questions.ask(INVESTOR, Question.Kind.QUESTION, "（模拟）我6月12日的赎回为什么没有成功？", investor)
    reply = "（模拟）这些份额的最短持有期尚未届满。到期日起即可赎回，每笔份额的到期日都可以在您的账户中查到。"
    questions.answer(asked.pk, reply, operator)
    questions.ask(INVESTOR, Question.Kind.COMPLAINT, "（模拟）上次赎回被部分顺延，希望今后能更早通知。", investor)
    send_owed(lambda: True)
