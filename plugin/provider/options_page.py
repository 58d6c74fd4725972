"""Shows the plugin's settings under Options > Processing > Providers."""

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.PyQt.QtGui import QIcon

from .. import settings
from ..toolkit import setting_key, tr


def add_options(group: str, icon: QIcon) -> None:
    ProcessingConfig.setGroupIcon(group, icon)
    options = (
        # A folder, as file dialogs follow an environment's `python` link out of the environment.
        (settings.ENGINE_LOCATION, tr("Engine's Python environment"), "", Setting.FOLDER),
        (settings.DRIVES_ON_LEFT, tr("Traffic drives on the left"), False, None),
        (settings.SCHEDULER, tr("Dask scheduler (tcp://HOST:PORT), if any"), "", Setting.STRING),
    )
    for key, description, default, value_type in options:
        option = Setting(group, f"DNDP_{key.upper()}", description, default, valuetype=value_type)
        # Stored with the plugin's settings, so that reading them needs no Processing.
        option.qname = setting_key(key)
        option.read()
        ProcessingConfig.addSetting(option)


def remove_options(group: str) -> None:
    for option in ProcessingConfig.getSettings().get(group, []):
        ProcessingConfig.removeSetting(option.name)
    ProcessingConfig.settingIcons.pop(group, None)
