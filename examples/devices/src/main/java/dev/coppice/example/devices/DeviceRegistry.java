package dev.coppice.example.devices;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Definition;
import dev.coppice.query.DefinitionInfo;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.query.QueryFunction;
import dev.coppice.query.Row;
import dev.coppice.store.Fqn;
import dev.coppice.store.Registration;
import dev.coppice.store.Store;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Reference;

/** Keeps devices under {@code /devices}. Its public methods are also the commands {@code device:register} and {@code device:at}. */
@Component(
        service = DeviceRegistry.class,
        immediate = true,
        property = {"osgi.command.scope=device", "osgi.command.function=register", "osgi.command.function=at"})
public final class DeviceRegistry {
    private static final Fqn DEVICES = Fqn.of("devices");

    private static final List<Definition> DEFINITIONS = List.of(
            new Definition.Index("device_by_address", DEVICES, "address", true),
            new Definition.Trigger(
                    "device_check",
                    DEVICES,
                    "if (after != null && !isAddress(after.address)) fail('a device needs an address such as 0a:1b:2c:3d:4e:5f')"));

    private final Store store;
    private final Queries queries;
    private final Registration listener;

    /** The function is referenced only so that it is there before the trigger that calls it is defined. */
    @Activate
    public DeviceRegistry(
            @Reference Store store,
            @Reference Queries queries,
            @Reference(target = "(function=isAddress)") QueryFunction isAddress) {
        this.store = store;
        this.queries = queries;
        List<Definition> stored =
                queries.definitions().stream().map(DefinitionInfo::definition).toList();
        DEFINITIONS.stream().filter(definition -> !stored.contains(definition)).forEach(queries::create);
        listener = store.listen(DEVICES, (commit, changes) -> store.put(Fqn.of("device-log"), "lastChange", commit));
    }

    public void register(String name, String address) {
        store.put(DEVICES.child(name), "address", address);
    }

    /** Returns the name of the device at an address, or null. */
    public @Nullable String at(String address) {
        try (Results<Row> found =
                queries.select(Query.from(DEVICES).where("address == $wanted").with("wanted", address))) {
            return found.isEmpty() ? null : found.get(0).name();
        }
    }

    @Deactivate
    void deactivate() {
        listener.close();
    }
}
