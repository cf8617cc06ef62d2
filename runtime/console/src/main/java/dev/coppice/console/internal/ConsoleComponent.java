package dev.coppice.console.internal;

import dev.coppice.shell.internal.control.Services;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.support.osgi.Imports;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceRegistration;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/** Registers the page as the kind of servlet that the web console takes: Jakarta's from version 5, and javax's in Karaf. */
@Component(service = {})
public final class ConsoleComponent {
    private static final Map<String, String> PLUGIN = Map.of(
            "felix.webconsole.label", "coppice",
            "felix.webconsole.title", "Coppice",
            "felix.webconsole.category", "Coppice",
            "felix.webconsole.css", "/coppice/res/coppice.css");

    private final ServiceRegistration<?> registration;

    @Activate
    public ConsoleComponent(BundleContext context) {
        Site site = new Site(Services.of(context));
        // Only one of the two classes can be loaded, so no variable or parameter here has either type.
        registration = Imports.hasClass(context, "org.apache.felix.webconsole.servlet.AbstractServlet")
                ? context.registerService("jakarta.servlet.Servlet", new JakartaPlugin(site), Dictionaries.of(PLUGIN))
                : context.registerService("javax.servlet.Servlet", new JavaxPlugin(site), Dictionaries.of(PLUGIN));
    }

    @Deactivate
    void deactivate() {
        registration.unregister();
    }
}
