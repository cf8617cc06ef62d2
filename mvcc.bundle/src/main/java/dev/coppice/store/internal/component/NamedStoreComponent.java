package dev.coppice.store.internal.component;

import dev.coppice.cycle.CycleManager;
import dev.coppice.lock.LockManager;
import dev.coppice.prefetch.PrefetchService;
import dev.coppice.storage.StorageProvider;
import dev.coppice.support.osgi.StoreServices;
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
        configurationPid = StoreServices.FACTORY_PID,
        configurationPolicy = ConfigurationPolicy.REQUIRE)
@Designate(ocd = NamedStoreComponent.Config.class, factory = true)
public final class NamedStoreComponent extends StoreComponent {
    @ObjectClassDefinition(name = "Coppice named store")
    interface Config extends StoreConfig {
        @AttributeDefinition(
                description = "Letters, digits, hyphens and underscores. If empty, the part of the PID after the tilde."
                        + " Read at the start.",
                required = false)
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

    // Declarative Services ignores the annotations of a superclass, so these methods repeat them.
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
    Class<? extends StoreConfig> metatype() {
        return Config.class;
    }
}
