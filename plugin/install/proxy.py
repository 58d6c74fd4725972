"""Hands QGIS's proxy to pip in variables, as other users can read a command line."""

from __future__ import annotations

import os
from urllib.parse import quote

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkProxy

from ..engine.errors import InstallError
from ..toolkit import tr


def proxy_variables() -> dict[str, str]:
    """Empty where QGIS uses no proxy or the system's, which pip finds by itself."""
    manager = QgsNetworkAccessManager.instance()
    proxy, kinds = manager.fallbackProxy(), QNetworkProxy.ProxyType
    host = proxy.hostName()
    if not host or proxy.type() in (kinds.NoProxy, kinds.DefaultProxy):
        return {}
    if proxy.type() not in (kinds.HttpProxy, kinds.HttpCachingProxy):
        raise InstallError(
            tr(
                "The installer can only use an HTTP proxy. Choose one under Settings > Options > "
                "Network, or install from a wheel folder."
            )
        )
    login = ""
    if proxy.user():
        login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
    host = f"[{host}]" if ":" in host else host
    address = f"http://{login}{host}:{proxy.port()}"
    exempt = [QUrl.fromUserInput(url).host() for url in manager.noProxyList()]
    exempt.append(os.environ.get("no_proxy") or os.environ.get("NO_PROXY", ""))
    variables = {
        "HTTP_PROXY": address,
        "HTTPS_PROXY": address,
        "NO_PROXY": ",".join(filter(None, exempt)),
    }
    # Lower case wins where both are set; Windows knows no case.
    lower = {name.lower(): value for name, value in variables.items()}
    return variables if os.name == "nt" else variables | lower
