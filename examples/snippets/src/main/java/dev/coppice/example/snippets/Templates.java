package dev.coppice.example.snippets;

import dev.coppice.metadata.MetaLoader;
import dev.coppice.metadata.MetaName;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Compiles texts in which {@code {name}} includes another. The registry compiles a text again when one it includes changes. */
record Templates(Map<String, String> texts) implements MetaLoader<String> {
    private static final Pattern INCLUDE = Pattern.compile("\\{(\\w+)}");

    @Override
    public String kind() {
        return "template";
    }

    @Override
    public @Nullable String load(String name, Dependencies dependencies) {
        String text = texts.get(name);
        return text == null
                ? null
                : INCLUDE.matcher(text)
                        .replaceAll(include -> Matcher.quoteReplacement(dependencies
                                .require(new MetaName(kind(), include.group(1)))
                                .value(String.class)));
    }
}
