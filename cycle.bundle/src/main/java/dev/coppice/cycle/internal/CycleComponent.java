package dev.coppice.cycle.internal;

import static org.osgi.service.component.annotations.ReferenceCardinality.MULTIPLE;
import static org.osgi.service.component.annotations.ReferencePolicy.DYNAMIC;

import dev.coppice.cycle.CycleManager;
import dev.coppice.cycle.CycleStrategy;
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

/** Registers the cycle manager. Every reference is dynamic and every setting modifiable, so it is never reactivated. */
@Component(service = CycleManager.class, configurationPid = "dev.coppice.cycle", immediate = true)
@Designate(ocd = CycleComponent.Config.class)
public final class CycleComponent extends SwappableCycleManager {
    @ObjectClassDefinition(name = "Coppice cycles")
    @interface Config {
        @AttributeDefinition(description = "global, mini, or the name of any other CycleStrategy service")
        String strategy() default GlobalCycles.NAME;

        @AttributeDefinition(description = "How many clean-ups a domain may have pending before its writers wait")
        String limit() default "" + DEFAULT_LIMIT;

        @AttributeDefinition(description = "How long a writer waits for a reader, and when a reader counts as stalled")
        String timeout() default "10s";
    }

    public CycleComponent() {
        super(new GlobalCycles());
    }

    @Reference(cardinality = MULTIPLE, policy = DYNAMIC)
    void addStrategy(CycleStrategy strategy) {
        strategies().offer(strategy);
    }

    void removeStrategy(CycleStrategy strategy) {
        strategies().withdraw(strategy);
    }

    @Activate
    @Modified
    void configure(Map<String, Object> properties) {
        ComponentSettings settings = new ComponentSettings("cycle", Config.class, properties);
        settings.apply("limit", (key, text) -> setBounds(SettingValues.count(key, text), status().timeout()));
        settings.apply("timeout", (key, text) -> setBounds(status().limit(), SettingValues.duration(key, text)));
        settings.applyStrategy(strategies());
    }

    @Deactivate
    void deactivate() {
        close();
    }
}
