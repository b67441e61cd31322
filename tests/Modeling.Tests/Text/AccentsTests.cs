using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Tests.Text;

public sealed class AccentsTests
{
    [Theory]
    [InlineData("Bre\u0301val", "Bréval")]
    [InlineData("Z\u030cilina, Timis\u0326oara", "Žilina, Timișoara")]
    [InlineData("Vie\u0323\u0302t", "Việt")]
    [InlineData("\u0418\u0306, \u30ab\u3099", "Й, ガ")]
    [InlineData("\u0301q\u0301", "\u0301q\u0301")]
    public void A_letter_is_joined_with_its_accents_where_one_character_has_both(string apart, string joined) =>
        Assert.Equal(joined, Accents.Composed(apart));
}
