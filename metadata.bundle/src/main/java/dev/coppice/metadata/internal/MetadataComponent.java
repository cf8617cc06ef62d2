package dev.coppice.metadata.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferenceCardinality.OPTIONAL;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaObjectRegistry;
import dev.coppice.metadata.MetaStrategy;
import dev.coppice.metadata.SharedMetaLocks;
import dev.coppice.support.ComponentSettings;
import dev.coppice.support.SettingValues;
import java.util.Map;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers the registry. Every reference is dynamic and every setting modifiable, so it is never reactivated. */
@Component(service = MetaObjectRegistry.class, configurationPid = "dev.coppice.metadata", immediate = true)
@Designate(ocd = MetadataComponent.Config.class)
public final class MetadataComponent extends SwappableRegistry {
    @ObjectClassDefinition(name = "Coppice metadata")
    @interface Config {
        @AttributeDefinition(description = "locking, versioned, or the name of any other MetaStrategy service")
        String strategy() default LockingStrategy.NAME;

        @AttributeDefinition(description = "How long a lookup or a change waits for an object, such as 10s")
        String timeout() default "10s";
    }

    public MetadataComponent() {
        super(new LockingStrategy());
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addStrategy(MetaStrategy strategy) {
        strategies().offer(strategy);
    }

    void removeStrategy(MetaStrategy strategy) {
        strategies().withdraw(strategy);
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addLoader(MetaLoader<?> loader) {
        add(loader);
    }

    void removeLoader(MetaLoader<?> loader) {
        remove(loader);
    }

    @Reference(cardinality = OPTIONAL, policy = DYNAMIC)
    void setSharedLocks(SharedMetaLocks locks) {
        share(locks);
    }

    void unsetSharedLocks(SharedMetaLocks locks) {
        unshare(locks);
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        ComponentSettings settings = new ComponentSettings("metadata", Config.class, properties);
        settings.apply("timeout", (key, text) -> setTimeout(SettingValues.duration(key, text)));
        settings.applyStrategy(strategies());
    }

    @Deactivate
    void deactivate() {
        close();
    }
}
