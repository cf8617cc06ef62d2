package dev.coppice.shell.internal;

import dev.coppice.shell.internal.control.Services;
import dev.coppice.support.osgi.Dictionaries;
import dev.coppice.support.osgi.Imports;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.felix.service.command.CommandProcessor;
import org.apache.felix.service.command.Function;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;

/** Registers the commands. They are there even while their services are not, so that they can say what is missing. */
@Component(service = {})
public final class ShellComponent {
    private final Shell shell;
    private final List<Runnable> unregistrations = new ArrayList<>();

    @Activate
    public ShellComponent(BundleContext context) {
        shell = new Shell(Services.of(context));
        boolean inKaraf = Imports.hasClass(context, "org.apache.karaf.shell.api.console.SessionFactory");
        shell.functions().forEach((name, function) -> {
            // Karaf would list the functions that only the launcher's prompt calls.
            if (!inKaraf || shell.hasCommand(name)) {
                String[] parts = name.split(":", 2);
                Map<String, String> properties =
                        Map.of(CommandProcessor.COMMAND_SCOPE, parts[0], CommandProcessor.COMMAND_FUNCTION, parts[1]);
                unregistrations.add(
                        context.registerService(Function.class, function, Dictionaries.of(properties))::unregister);
            }
        });
        if (inKaraf) {
            unregistrations.add(KarafCompletion.register(context, shell));
        }
    }

    @Deactivate
    void deactivate() {
        unregistrations.forEach(Runnable::run);
        shell.close();
    }
}
