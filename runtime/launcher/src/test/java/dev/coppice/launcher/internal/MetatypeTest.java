package dev.coppice.launcher.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.shell.internal.control.Setting;
import dev.coppice.support.ComponentSettings;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The shell's list of settings, the components' Metatype and the manual name the same keys. */
class MetatypeTest {
    @ParameterizedTest
    @CsvSource({
        "lock, lock.internal.LockComponent$Config",
        "cycle, cycle.internal.CycleComponent$Config",
        "prefetch, prefetch.internal.PrefetchComponent$Config",
        "metadata, metadata.internal.MetadataComponent$Config",
        "query, query.internal.QueryComponent$Config",
        "cluster, cluster.internal.ClusterComponent$Config",
        "store, store.internal.component.StoreConfig"
    })
    void metatypeDescribesExactlyTheSettingsOfAScope(String scope, String metatype) throws Exception {
        assertThat(describedBy(metatype)).containsExactlyInAnyOrderElementsOf(propertiesOf(scope));
    }

    @Test
    void aNamedStoreHasEveryStoreSettingAndAName() throws Exception {
        List<String> expected = new ArrayList<>(propertiesOf("store"));
        expected.add("name");
        assertThat(describedBy("store.internal.component.NamedStoreComponent$Config"))
                .containsExactlyInAnyOrderElementsOf(expected);
    }

    @Test
    void theManualNamesEverySetting() throws Exception {
        assertThat(Files.readString(Path.of("../../docs/settings.md")))
                .contains(Setting.ALL.stream()
                        .map(setting -> "`" + setting.key() + "`")
                        .toList());
    }

    private static List<String> describedBy(String metatype) throws ClassNotFoundException {
        return List.copyOf(ComponentSettings.defaultsOf(Class.forName("dev.coppice." + metatype))
                .keySet());
    }

    private static List<String> propertiesOf(String scope) {
        return Setting.ALL.stream()
                .filter(setting -> setting.scope().equals(scope))
                .map(Setting::property)
                .toList();
    }
}
