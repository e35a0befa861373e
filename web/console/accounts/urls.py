from django.urls import path

from web.console.accounts import counter, instructions, moves, page, questionnaire, search, sign_ins, statement, upkeep

# An account number may hold a slash, so it comes last.
urlpatterns = [
    path("accounts/", search.accounts, name="accounts"),
    path("accounts/open/", upkeep.open_new, name="open-account"),
    path("accounts/show/<path:number>/", page.account, name="account"),
    path("accounts/statement/<path:number>/", statement.account_statement, name="account-statement"),
    path("accounts/contact/<path:number>/", upkeep.contact, name="account-contact"),
    path("accounts/identity/<path:number>/", upkeep.identity, name="account-identity"),
    path("accounts/bank/<path:number>/", upkeep.bank, name="account-bank"),
    path("accounts/code/<path:number>/", sign_ins.hand_over_code, name="account-code"),
    path("accounts/second-factor/<path:number>/", sign_ins.drop_second_factor, name="account-second-factor"),
    path("accounts/questionnaire/<path:number>/", questionnaire.questionnaire, name="account-questionnaire"),
    path("accounts/close/<path:number>/", upkeep.close, name="close-account"),
    path("accounts/reopen/<path:number>/", upkeep.reopen, name="reopen-account"),
    path("accounts/counter/<slug:business>/<path:number>/", counter.counter, name="counter"),
    path("accounts/transfer/<path:number>/", moves.transfer, name="transfer"),
    path("accounts/freeze/<path:number>/", moves.freeze, name="freeze"),
    path("instructions/", instructions.instructions, name="instructions"),
    path("instructions/<int:instruction_id>/", instructions.answer, name="answer-instruction"),
    path("transfers/", moves.transfers, name="transfers"),
    path("freezes/", moves.freezes, name="freezes"),
    path("freezes/<int:freeze_id>/lift/", moves.lift, name="lift-freeze"),
]
