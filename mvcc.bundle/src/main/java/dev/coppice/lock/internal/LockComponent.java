package dev.coppice.lock.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import dev.coppice.lock.LockManager;
import dev.coppice.lock.LockStrategy;
import dev.coppice.support.ComponentSettings;
import dev.coppice.support.SettingValues;
import java.util.Map;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers the lock manager. Every reference is dynamic and every setting modifiable, so it is never reactivated. */
@Component(service = LockManager.class, configurationPid = "dev.coppice.lock", immediate = true)
@Designate(ocd = LockComponent.Config.class)
public final class LockComponent extends SwappableLockManager {

    @ObjectClassDefinition(name = "Coppice locks")
    @interface Config {
        @AttributeDefinition(description = "per-node, striped, or the name of any other LockStrategy service")
        String strategy() default PerNodeLocks.NAME;

        @AttributeDefinition(description = "How long a request waits for a lock, such as 250ms or 10s")
        String timeout() default "10s";
    }

    public LockComponent() {
        super(new PerNodeLocks());
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addStrategy(LockStrategy strategy) {
        strategies().offer(strategy);
    }

    void removeStrategy(LockStrategy strategy) {
        strategies().withdraw(strategy);
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        ComponentSettings settings = new ComponentSettings("lock", Config.class, properties);
        settings.apply("timeout", (key, text) -> setTimeout(SettingValues.duration(key, text)));
        settings.applyStrategy(strategies());
    }
}
