package dev.coppice.example.snippets;

import dev.coppice.prefetch.Results;
import dev.coppice.query.Queries;
import dev.coppice.query.Query;
import dev.coppice.records.Converter;
import dev.coppice.records.Mapping;
import dev.coppice.records.Records;
import dev.coppice.store.Fqn;
import dev.coppice.store.Store;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.Currency;
import java.util.List;
import java.util.Optional;

/** The examples of the manual's page on records. */
final class RecordSnippets {
    private RecordSnippets() {}

    static List<String> customers(Store store, Queries queries) {
        record Address(String city, int floor) {}
        record Customer(String name, LocalDate since, Optional<Address> address) {}

        Records<Customer> customers = store.records(Fqn.of("customers"), Customer.class);
        customers.put("ann", new Customer("Ann", LocalDate.of(2020, 5, 1), Optional.of(new Address("Rome", 2))));
        store.update(tx -> customers.in(tx).put("twin", customers.in(tx).get("ann")));
        try (Results<Customer> found =
                queries.select(Query.from("/customers").where("address.city == 'Rome'"), Customer.class)) {
            return found.stream().map(Customer::name).toList();
        }
    }

    static Records<?> prices(Store store) {
        record Price(BigDecimal amount, Currency currency) {}

        Mapping<Price> mapping = Mapping.of(
                Price.class,
                Converter.of(Currency.class, String.class, Currency::getCurrencyCode, Currency::getInstance));
        return store.records(Fqn.of("prices"), mapping);
    }
}
