using CompositeOpt.Formats.Text;

namespace CompositeOpt.Formats.Tests.Text;

public sealed class CsvCellTests
{
    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData(" @a", "' @a")]
    [InlineData("max(a, \"b\")", "\"max(a, \"\"b\"\")\"")]
    [InlineData("\t=a\n", "'\\u0009=a\\u000a")]
    public void A_name_stays_text_in_a_spreadsheet(string name, string cell) => Assert.Equal(cell, CsvCell.Of(name));
}
