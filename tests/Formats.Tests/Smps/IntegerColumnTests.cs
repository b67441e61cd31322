using CompositeOpt.Formats.Smps;
using CompositeOpt.Formats.Storage;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Formats.Tests.Smps;

public sealed class IntegerColumnTests
{
    private const string Core = """
        NAME MIXED
        ROWS
         N COST
         L ROOM
        COLUMNS
         M1 'MARKER' 'INTORG'
         BARE COST -1 ROOM 1
         OPEN COST -1 ROOM 1
         M2 'MARKER' 'INTEND'
         REAL COST -1 ROOM 1
         YES COST -1 ROOM 1
         LOW COST -1 ROOM 1
         HIGH COST -1 ROOM 1
        RHS
         R ROOM 9
        BOUNDS
         PL B OPEN
         BV B YES
         LI B LOW -2
         UI B HIGH 7
        ENDATA
        """;

    [Fact]
    public void Markers_and_bounds_make_columns_integer_and_one_without_bounds_is_binary()
    {
        var model = Read(new());

        const double None = double.PositiveInfinity;
        Assert.Equal([true, true, false, true, true, true], model.Variables.Select(column => column.IsInteger));
        Assert.Equal([0, 0, 0, 0, -2, 0], model.Variables.Select(column => column.Lower[0]));
        Assert.Equal([1, None, None, 1, None, 7], model.Variables.Select(column => column.Upper[0]));
        Assert.Contains("BARE is integer without bounds", Assert.Single(model.Warnings), StringComparison.Ordinal);
    }

    [Fact]
    public void A_stored_model_keeps_its_integers_and_differs_from_its_relaxation()
    {
        var model = Read(new());

        var stored = ModelFormat.Read(ModelFormat.Write(model), _ => []);

        Assert.Equal(Variable.IntegerEntries(model.Variables), Variable.IntegerEntries(stored.Variables));
        Assert.Equal(ModelFormat.Fingerprint(model), ModelFormat.Fingerprint(stored));
        Assert.NotEqual(ModelFormat.Fingerprint(model), ModelFormat.Fingerprint(model.Relaxed()));
        Assert.False(Read(new() { Relax = true }).HasIntegers);
    }

    private static Model Read(SmpsOptions options) =>
        SmpsReader.Read(new CardDeck("mixed.mps", Core, default), options);
}
