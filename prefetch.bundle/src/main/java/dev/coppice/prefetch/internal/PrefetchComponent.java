package dev.coppice.prefetch.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import dev.coppice.prefetch.PrefetchService;
import dev.coppice.prefetch.PrefetchStrategy;
import dev.coppice.support.ComponentSettings;
import java.util.Map;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Deactivate;
import org.osgi.service.component.annotations.Modified;
import org.osgi.service.component.annotations.Reference;
import org.osgi.service.metatype.annotations.AttributeDefinition;
import org.osgi.service.metatype.annotations.Designate;
import org.osgi.service.metatype.annotations.ObjectClassDefinition;

/** Registers the prefetch service. Its reference is dynamic and its setting modifiable, so it is never reactivated. */
@Component(service = PrefetchService.class, configurationPid = "dev.coppice.prefetch", immediate = true)
@Designate(ocd = PrefetchComponent.Config.class)
public final class PrefetchComponent extends SwappablePrefetchService {
    @ObjectClassDefinition(name = "Coppice prefetch")
    @interface Config {
        @AttributeDefinition(description = "pooled, direct, or the name of any other PrefetchStrategy service")
        String strategy() default PooledPrefetch.NAME;
    }

    public PrefetchComponent() {
        super(new PooledPrefetch());
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addStrategy(PrefetchStrategy strategy) {
        strategies().offer(strategy);
    }

    void removeStrategy(PrefetchStrategy strategy) {
        strategies().withdraw(strategy);
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        ComponentSettings settings = new ComponentSettings("prefetch", Config.class, properties);
        settings.applyStrategy(strategies());
    }

    @Deactivate
    void deactivate() {
        close();
    }
}
