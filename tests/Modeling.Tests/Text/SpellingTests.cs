using CompositeOpt.Modeling.Text;

namespace CompositeOpt.Modeling.Tests.Text;

public sealed class SpellingTests
{
    private static readonly string[] Known = ["x", "start", "outside", "tolerance", "Dunmore", "cost_a", "cost_b"];

    [Theory]
    [InlineData("X", "x")]
    [InlineData("x1", "x")]
    [InlineData("strat", "start")]
    [InlineData("Dunmoor", "Dunmore")]
    [InlineData("tol", "tolerance")]
    public void A_near_name_is_suggested(string name, string meant) =>
        Assert.Equal($"; did you mean '{meant}'?", Spelling.Suggest(name, Known));

    [Theory]
    [InlineData("y")]
    [InlineData("")]
    [InlineData("binary")]
    [InlineData("quantile")]
    [InlineData("stock")]
    [InlineData("cos")]
    public void A_far_name_gets_no_guess(string name) => Assert.Empty(Spelling.Suggest(name, Known));

    [Fact]
    public void Only_a_few_choices_are_listed()
    {
        Assert.Equal("; the choices are 'north', 'south'", Spelling.SuggestOrList("up", ["north", "south"]));
        Assert.Empty(Spelling.SuggestOrList("up", [.. Enumerable.Range(0, 17).Select(i => $"sheet {i}")]));
    }
}
