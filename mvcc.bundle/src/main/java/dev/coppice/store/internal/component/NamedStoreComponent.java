package dev.coppice.store.internal.component;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.StorageProvider;
import java.util.Map;
import org.osgi.framework.BundleContext;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.ConfigurationPolicy;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.component.annotations.ReferenceCardinality;
import org.osgi.service.component.annotations.ReferencePolicy;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** One more store for each factory configuration. A consumer picks it with a target such as {@code (name=orders)}. */
@Component(
        service = {},
        configurationPid = "dev.coppice.stores",
        configurationPolicy = ConfigurationPolicy.REQUIRE)
@Designate(ocd = NamedStoreComponent.Config.class, factory = true)
public final class NamedStoreComponent extends StoreComponent {
    @ObjectClassDefinition(name = "Coppice named store", description = "Also takes every setting of the default store.")
    @interface Config {
        @AttributeDefinition(description = "Letters, digits, hyphens and underscores. Read at the start.")
        String name();
    }

    @Activate
    public NamedStoreComponent(
            BundleContext context,
            @Reference LockManager locks,
            @Reference CycleManager cycles,
            @Reference PrefetchService prefetch) {
        super(context, locks, cycles, prefetch);
    }

    // Declarative Services takes no annotation from a superclass.
    @Override
    @Reference(cardinality = ReferenceCardinality.MULTIPLE, policy = ReferencePolicy.DYNAMIC)
    void addProvider(StorageProvider provider) {
        super.addProvider(provider);
    }

    @Override
    void removeProvider(StorageProvider provider) {
        super.removeProvider(provider);
    }

    @Override
    @Deactivate
    void deactivate() {
        super.deactivate();
    }

    @Override
    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        super.configure(properties);
    }

    @Override
    String nameIn(Map<String, String> values) {
        String name = values.getOrDefault("name", "").strip();
        if (!name.matches("[A-Za-z0-9_-]+") || name.equals(DEFAULT_NAME)) {
            throw new IllegalArgumentException("a store cannot be named '" + name
                    + "': use letters, digits, hyphens and underscores, and not 'default'");
        }
        return name;
    }
}
