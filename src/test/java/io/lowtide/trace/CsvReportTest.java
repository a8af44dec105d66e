package io.lowtide.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.lowtide.demand.Demand;
import io.lowtide.demand.InvalidInputException;
import io.lowtide.demand.LimitExceededException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.charset.Charset;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvReportTest {
    private static final String CLEAN = "content,demand,size\n/a,1234,2500\n/é,0.5,\n";

    private static Demand read(String body) throws IOException {
        return read(body.getBytes(UTF_8), null);
    }

    private static Demand read(byte[] body, Charset declared) throws IOException {
        return CsvReport.read(new ByteArrayInputStream(body), declared, 3);
    }

    private static void assertClean(Demand demand) {
        assertThat(demand.contents().asList()).containsExactly("/a", "/é");
        assertThat(demand.amounts()).containsExactly(1234, 0.5);
        assertThat(demand.sizes()).containsExactly(2500, -1);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                CLEAN,
                "/a,1234,2500\n/é,0.5",
                "/a;1234;2500\n/é;0,5",
                "Report, March\r\n\r\nSize ,\"DEMAND\",Content,note\r\n2500,1234,/a,x\r\n,,,\r\n  \r\n,.5,/é,",
                "sep=;\ncontent;demand;size;\n/a;1.234;2.500;\n/é;0,5;;\n",
                "content\tdemand\tsize\r/a\t1\u00A0234\t2'500\r/é\t5e-1\r",
                "content, demand, size\n/a, \"1,234\", 2500.0\n /é , 0.5, \n",
                "content,demand,size\n/é,0.5\n/a,1000,2500\n\uFEFFcontent,demand,size\n/a,２３４\n",
                "slot,node,content,demand,size\n7,n,/a,1234,2.5E3\n7,n,/é,0.5,-\n"
            })
    void read_asPeopleSaveIt_givesTheCleanReport(String body) throws IOException {
        assertClean(read(body));
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void read_byteOrderMark_overridesTheDeclaredCharset(String charset) throws IOException {
        assertClean(read(("\uFEFF" + CLEAN).getBytes(Charset.forName(charset)), Charset.forName("ISO-8859-1")));
    }

    @Test
    void read_codePage_needsToBeDeclared() throws IOException {
        Charset windows = Charset.forName("windows-1252");
        assertClean(read(CLEAN.getBytes(windows), windows));
        assertThatThrownBy(() -> read(CLEAN.getBytes(windows), null))
                .isInstanceOf(UnreadableInputException.class)
                .hasMessageContainingAll("line 3", "charset=windows-1252");
        assertThatThrownBy(() -> read(("content,demand\n" + "\n".repeat(40_000) + "é,1").getBytes(windows), null))
                .isInstanceOf(UnreadableInputException.class)
                .hasMessageContaining("line 40002");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    content,demand~a,1.234                | 1.234
                    content,demand~a,"1,234"              | 1234
                    content;demand~a;1,234~b;2,5          | 1.234
                    content;demand~a;1,234~b;2.5          | 1234
                    content;demand~a;1,234~b;2500         | 1.234
                    content;demand;size~a;1.234;7.250     | 1234
                    content,demand~a,"12,34,567"          | 1234567
                    """)
    void read_numberWithTwoMeanings_followsTheRestOfTheFile(String body, double first) throws IOException {
        assertThat(read(body.replace('~', '\n')).amounts()[0]).isEqualTo(first);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
                    content;demand~a;5~b;1.234       | row 3: '1.234' is ambiguous
                    content;demand~a;1.5~b;2,5       | row 3: demand '2,5' does not fit
                    title~content,demand~~a,NaN      | row 4: demand 'NaN' is not a number
                    content,demand~a                 | row 2: demand is empty
                    content,demand~a,-1              | row 2: demand is -1.0
                    content,demand~a,1e308           | row 2: demand is 1.0E308
                    content,demand~,1                | row 2: content is empty
                    content,demand,size~a,1,0.5      | row 2: size is '0.5'
                    content,demand,size~a,1,-1       | row 2: size is -1
                    a,1~b,2~Total,3                  | the row 'Total' is the sum
                    slot,content,demand~1,a,1~2,a,1  | row 3: its slot or node differs
                    """)
    void read_invalidValue_namesTheRow(String body, String message) {
        assertThatThrownBy(() -> read(body.replace('~', '\n')))
                .isExactlyInstanceOf(InvalidInputException.class)
                .hasMessageStartingWith(message);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "name,total\na,1", "content,demand\na,1,234", "content,demand\n\"a,1\nb,2\n"})
    void read_brokenStructure_isUnreadable(String body) {
        assertThatThrownBy(() -> read(body)).isInstanceOf(UnreadableInputException.class);
    }

    @Test
    void read_pastALimit_isRefused() {
        assertThatThrownBy(() -> read("a,1\nb,1\nc,1\nd,1\n")).isInstanceOf(LimitExceededException.class);
        assertThatThrownBy(() -> read("content,demand\n" + "a".repeat(200_000) + ",1"))
                .isInstanceOf(LimitExceededException.class)
                .hasMessageStartingWith("row 2 ");
        assertThatThrownBy(() -> read("a," + "1".repeat(101))).hasMessageContaining("too long");
    }

    @Test
    void reader_jsonWithAByteOrderMark_dropsIt() throws IOException {
        StringWriter text = new StringWriter();
        TextInput.reader(new ByteArrayInputStream("\uFEFF{\"é\":1}".getBytes(UTF_8)), null)
                .transferTo(text);
        assertThat(text).hasToString("{\"é\":1}");
    }

    @Test
    void cell_formulaOrSeparator_staysText() {
        assertThat(Spreadsheet.cell("/v/a.mp4")).isEqualTo("/v/a.mp4");
        assertThat(Spreadsheet.cell("=1+1")).isEqualTo("'=1+1");
        assertThat(Spreadsheet.cell(" @x")).isEqualTo("' @x");
        assertThat(Spreadsheet.cell("-a,\"b\"")).isEqualTo("\"'-a,\"\"b\"\"\"");
        assertThat(Spreadsheet.cell("a;=b")).isEqualTo("\"a;=b\"");
    }
}
