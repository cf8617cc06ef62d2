package dev.coppice.support;

import java.lang.System.Logger.Level;
import java.lang.annotation.Annotation;
import java.lang.reflect.Method;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.BiConsumer;

/**
 * The configuration of one component. Keys ignore letter case, and an empty value counts as not set. The interface that
 * describes the component to Metatype is also its list of keys, so the two cannot disagree.
 */
public final class ComponentSettings {
    private static final System.Logger LOG = System.getLogger(ComponentSettings.class.getName());

    private final String scope;
    private final Map<String, String> defaults;
    private final Map<String, Object> properties = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    /**
     * Takes a component's properties, and warns of those that it does not know.
     *
     * @param scope what users put before a property's name to make its key, such as {@code lock}
     * @param metatype the interface or annotation with a method for each property
     */
    public ComponentSettings(String scope, Class<?> metatype, Map<String, Object> properties) {
        this.scope = scope;
        this.defaults = defaultsOf(metatype);
        this.properties.putAll(properties);
        List<String> keys = defaults.keySet().stream().map(this::keyOf).toList();
        this.properties.keySet().stream()
                .filter(name -> !defaults.containsKey(name) && !SettingValues.isContainerProperty(name))
                .forEach(name -> warn(SettingValues.describeUnknown(keyOf(name), keys)));
    }

    /** The properties that a Metatype interface describes. Each maps to its annotation default, or else to empty text. */
    public static Map<String, String> defaultsOf(Class<?> metatype) {
        Map<String, String> defaults = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        for (Method method : metatype.getMethods()) {
            if (method.getDeclaringClass() != Annotation.class) {
                defaults.put(method.getName().replace('_', '.'), Objects.toString(method.getDefaultValue(), ""));
            }
        }
        return defaults;
    }

    /** The names of the component's properties, whether they are set or not. */
    public List<String> names() {
        return List.copyOf(defaults.keySet());
    }

    /** The PID of the configuration, or empty text if the component runs without one. */
    public String pid() {
        return Objects.toString(properties.get("service.pid"), "");
    }

    /**
     * Returns a property as text, or its default.
     *
     * @throws IllegalArgumentException if it holds several values
     */
    public String get(String name) {
        String text = SettingValues.text(keyOf(name), properties.getOrDefault(name, ""));
        return text.isBlank() ? Objects.requireNonNull(defaults.get(name), name) : text;
    }

    /** Gives a setting's key and text to an action. If that throws, this warns and returns, so that the others apply. */
    public void apply(String name, BiConsumer<String, String> action) {
        try {
            action.accept(keyOf(name), get(name));
        } catch (RuntimeException invalid) {
            warn(invalid.getMessage() + "; " + keyOf(name) + " stays as it was");
        }
    }

    /** Applies the property {@code strategy}. Bundles start in any order, so a name that is not on offer is awaited. */
    public void applyStrategy(StrategySelector<?> strategies) {
        apply("strategy", (key, text) -> {
            if (!strategies.selectWhenOffered(text.strip())) {
                LOG.log(
                        Level.INFO,
                        key + " waits for '" + text.strip() + "', and is '" + strategies.name() + "' until then");
            }
        });
    }

    private String keyOf(String name) {
        return scope + "." + name;
    }

    private void warn(String message) {
        LOG.log(Level.WARNING, pid() + ": " + message);
    }
}
