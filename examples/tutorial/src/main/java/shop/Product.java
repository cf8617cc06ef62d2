package shop;

import java.math.BigDecimal;

public record Product(String title, BigDecimal price, int stock) {
    Product minus(int sold) {
        return new Product(title, price, stock - sold);
    }
}
