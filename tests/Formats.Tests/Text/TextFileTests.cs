using System.Text;
using CompositeOpt.Formats.Text;
using static CompositeOpt.Formats.Tests.ModelFiles.ModelFileTests;

namespace CompositeOpt.Formats.Tests.Text;

public class TextFileTests
{
    [Theory]
    [InlineData(65001, false, "\r\n")]
    [InlineData(65001, true, "\r")]
    [InlineData(1200, true, "\r\n")]
    [InlineData(1200, false, "\n")]
    [InlineData(1201, false, "\r\r\n")]
    [InlineData(12000, true, "\n")]
    [InlineData(1252, false, "\r\n")]
    public void Any_encoding_and_line_end_gives_the_same_text(int codePage, bool marked, string lineEnd)
    {
        var encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        var bytes = encoding.GetBytes((marked ? "\ufeff" : "") + Everything.ReplaceLineEndings(lineEnd));
        Assert.Equal(Everything, TextFile.Decode(bytes, "m.yaml"));
    }
}
