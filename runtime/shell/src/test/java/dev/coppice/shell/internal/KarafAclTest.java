package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.StringReader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Compares the rights that the Karaf features ship with the real list of commands. */
class KarafAclTest {
    private static final Pattern ACL =
            Pattern.compile("(?s)<config name=\"org.apache.karaf.command.acl.(\\w+)\"[^>]*>(.*?)</config>");

    /** The roles by rule, such as {@code store:get} or {@code store:*}. */
    private final Map<String, String> roles = new TreeMap<>();

    private final Shell shell = new Shell((type, filter) -> List.of());

    @BeforeEach
    void readFeatures() throws IOException {
        Matcher acl = ACL.matcher(Files.readString(Path.of("../karaf/src/main/feature/features.xml")));
        while (acl.find()) {
            Properties rules = new Properties();
            rules.load(new StringReader(acl.group(2)));
            rules.forEach((rule, allowed) -> roles.put(acl.group(1) + ":" + rule, (String) allowed));
        }
    }

    @Test
    void everyCommandIsListedAndNothingElse() {
        assertThat(roles.keySet().stream().filter(rule -> !rule.matches(".*(\\*|])")))
                .containsExactlyInAnyOrderElementsOf(commands());
    }

    @Test
    void everyScopeDeniesUnlistedCommandsToViewers() {
        assertThat(commands())
                .allSatisfy(command -> assertThat(roles).containsEntry(command.replaceFirst(":.*", ":*"), "admin"));
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    []                                | true
                    [store.durability]                | true
                    [store.durability, --json]        | true
                    [--json, store.durability]        | true
                    [store.durability, write]         | false
                    [--json, store.durability, write] | false
                    [store.durability, --json, write] | false
                    [store.folder, ]                  | false
                    """)
    void viewersMayRunConfigOnlyWithoutAValue(String arguments, boolean allowed) {
        String rule = roles.keySet().stream()
                .filter(each -> each.startsWith("coppice:config["))
                .findFirst()
                .orElseThrow();
        assertThat(arguments.matches(rule.substring(rule.indexOf("[/") + 2, rule.length() - 2)))
                .isEqualTo(allowed);
    }

    private List<String> commands() {
        List<String> names = new ArrayList<>(
                shell.functions().keySet().stream().filter(shell::hasCommand).toList());
        names.add(KarafCompletion.NAME);
        return names;
    }
}
