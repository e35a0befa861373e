"""The base of each app's first migration."""

from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations import CreateModel, Migration
from django.db.migrations.state import ProjectState


class FirstMigration(Migration):
    """Creates each table as the migration leaves it, with its indexes, constraints and triggers.

    Django would rebuild every related model class after each of some 450 operations, which takes half a minute.
    """

    initial = True

    def apply(
        self, project_state: ProjectState, schema_editor: BaseDatabaseSchemaEditor, collect_sql: bool = False
    ) -> ProjectState:
        # Unlike a clone, this state has no model classes yet, so the operations have none to rebuild.
        state = ProjectState(
            {key: model.clone() for key, model in project_state.models.items()}, project_state.real_apps
        )
        state = self.mutate_state(state, preserve=False)
        for operation in self.operations:
            if isinstance(operation, CreateModel):
                schema_editor.create_model(state.apps.get_model(self.app_label, operation.name))
        return state
