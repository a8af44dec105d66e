package io.lowtide.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.demand.Contents;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Example;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;

class EncoderTest {
    @Provide
    Arbitrary<double[]> columns() {
        return Arbitraries.of(
                        0.0, -0.0, 1.0, 300.0, -2.0, 0.5, 0.1, 1e15, 0x1p63, 1e300, Double.MIN_VALUE, (double) 0.1f)
                .array(double[].class)
                .ofMaxSize(4);
    }

    @Property(seed = "3", tries = 2000)
    void column_anyValues_comeBackBitForBit(@ForAll("columns") double[] column) {
        Encoder out = new Encoder(1, 0);
        out.column(column);
        out.count(42);

        Decoder in = new Decoder(out.finish().toBytes(), 1);
        assertThat(Arrays.equals(in.column(column.length), column)).isTrue();
        assertThat(in.count()).isEqualTo(42);
    }

    @Example
    void layout_isTheReleasedOne() {
        Encoder out = new Encoder(1, 0);
        out.contents(Contents.of(List.of("/ab", "/ac")));
        out.sizes(new long[] {-1, 200});
        out.columns(new double[][] {{0, 0}, {1, 300}, {0.5, 1}});
        assertThat(HexFormat.of().formatHex(out.finish().toBytes()))
                .isEqualTo("01" + "0206" + "00032f6162" + "020163" + "0100c901" + "03" + "00" + "0101ac02"
                        + "020000003f0000803f");
    }

    @Example
    void decoder_laterVersion_saysToUpgrade() {
        assertThatThrownBy(() -> Formats.plan(new byte[] {9})).hasMessageContaining("upgrade");
    }
}
