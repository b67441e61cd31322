using CompositeOpt.Formats.Text;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.Text;

public class DecimalCommasTests
{
    private const string Start = "variables: {x: }\nminimize: x\ndefine:\n  x1: 1\n  p: ";

    [Theory]
    [InlineData("[0§,5, 1,5]")]
    [InlineData("[2, -1§,25]")]
    [InlineData("[[1, 2], [1§,500,  2,500]]")]
    [InlineData("sum([0§,5, 1,5]*x)")]
    [InlineData("max(x, 0§,5)")]
    [InlineData("&twice max(x, 0§,5)\n  q: *twice")]
    public void A_comma_that_looks_decimal_gets_a_warning_at_its_place(string marked)
    {
        var column = "  p: ".Length + marked.IndexOf('§', StringComparison.Ordinal) + 1;
        var model = Read(Start + marked.Replace("§", "", StringComparison.Ordinal));
        Assert.Equal([$"m.yaml:5:{column}: {DecimalCommas.Warning}"], model.Warnings);
    }

    [Theory]
    [InlineData("[0,5,1,5]")]
    [InlineData("[0, 5, 1, 5]")]
    [InlineData("[1,2,3, 4,5,6]")]
    [InlineData("[[1,2], [3,4]]")]
    [InlineData("[1,2,\n    3,4]")]
    [InlineData("[0.5,1, 2,1.5]")]
    [InlineData("max(x1,2, 3)")]
    public void An_ordinary_list_gets_none(string list) => Assert.Empty(Read(Start + list).Warnings);
}
