using System.Text;
using CompositeOpt.Core.Checkpoints;
using CompositeOpt.Core.Oracles;

namespace CompositeOpt.Core.Tests.Checkpoints;

public sealed class CheckpointTests
{
    /// <summary>Version 2, with every part present. Version 3 adds to its metric.</summary>
    private static readonly string Stored = """
        {"Version":2,"State":{
        "Stage":{"Approximation":{"Scenarios":8,"Smoothing":0.01,"Widths":[0.1],"Thinning":2,"Anchor":[1],
        "Regulariser":{"Centre":[1],"Weights":[2]},"Box":{"Lower":["-Infinity"],"Upper":[4]}},
        "Tolerance":0.001,"IsLast":false,"Start":[0]},
        "Scaling":{"Variables":[1],"Rows":[10]},
        "Centre":{"Point":[1],"Smooth":[{"Value":3,"Gradient":{"Indices":[0],"Values":[2]}}],
        "Terms":{"Cuts":[{"Term":0,"Value":1,"Slope":{"Indices":[0],"Values":[-1]},"Piece":2}]}},
        "Penalty":8,"Proximity":{"Value":0.5,"Floor":0.005,"HasBacktracked":true,"NullRun":3,"Earned":1.5},
        "Metric":{"Matrix":[2],"Multiple":0,"Source":3,"IsOfFit":true},
        "Bundle":{"Cuts":[{"Term":0,"Level":1,"Slope":{"Indices":[0],"Values":[-1]},"Origin":5,"IsCentres":true,
        "Idle":1,"Piece":2}],"Origins":{"5":{"Centre":[1],"Point":[2]}},"NextOrigin":6},
        "Dc":{"RowsBefore":[5],"Steps":2,"LastDecrease":0.25,"IsDirect":false,"HasStopped":true,"Probes":4},
        "Incumbent":{"Point":[2],"Smooth":[{"Value":2,"Gradient":{"Indices":[],"Values":[]}}],"Terms":{"Cuts":[]}},
        "LowerBound":-7,"Counts":{"Outer":2,"Serious":3,"Null":4,"Backtracking":5},
        "Evaluations":17,"Confinements":1,"Restarts":6,"RowsAtRestart":[9]}}
        """.ReplaceLineEndings("");

    private static readonly ProblemShape Shape =
        new() { Start = [0], Region = new([0], [9], []), Rows = [RowKind.Objective], Terms = [] };

    [Theory]
    [InlineData("[2]", "null", "null", "null")]
    [InlineData("null", """{"Starts":[0,1],"Rows":[0],"Values":[2]}""", "null", "null")]
    [InlineData("null", "null", """[{"Step":[1],"Change":[2]}]""", "[5]")]
    public void Version_3_is_read_and_written_again_as_version_4(string dense, string sparse, string pairs, string own)
    {
        var stored = Edited("\"Version\":2", "\"Version\":3")
            .Replace("\"Matrix\":[2]", $"\"Matrix\":{dense}")
            .Replace("\"IsOfFit\":true", $"\"IsOfFit\":true,\"Sparse\":{sparse},\"Pairs\":{pairs},\"Separable\":{own}");
        var latest = stored.Replace("\"Version\":3", "\"Version\":4");
        Assert.Equal(latest, Encoding.UTF8.GetString(Checkpoint.Write(Read(stored))));

        var ofTangents = latest.Replace("\"Source\":3", "\"Source\":4");
        Assert.Equal(ofTangents, Encoding.UTF8.GetString(Checkpoint.Write(Read(ofTangents))));
    }

    [Fact]
    public void Version_2_keeps_its_bound_and_either_form_of_its_metric()
    {
        Assert.Equal(-7, Read(Stored).Inner.LowerBound);
        Assert.Equal(18, Read(Stored).Metric.Along([3]));
        Assert.Equal(45, Read(Edited("[2],\"Multiple\":0", "null,\"Multiple\":5")).Metric.Along([3]));
    }

    [Fact]
    public void Version_1_keeps_its_point_counts_and_cuts_but_not_its_unverified_bound()
    {
        var state = Read(Edited("\"Version\":2", "\"Version\":1").Replace(",\"RowsAtRestart\":[9]", "")).Inner;
        Assert.Equal([1], state.Centre.Point);
        Assert.Equal(new IterationCounts(2, 3, 4, 5), state.Counts);
        Assert.Equal(1, Assert.Single(state.Bundle.Cuts).Level);
        Assert.Equal(double.NegativeInfinity, state.LowerBound);
    }

    [Theory]
    [InlineData("\"Version\":2", "\"Version\":5", "has version 5")]
    [InlineData("\"Penalty\":8,", "", "damaged")]
    [InlineData("\"Centre\":{\"Point\":[1]", "\"Centre\":{\"Point\":[1,2]", "another problem")]
    public void Any_other_is_refused_with_the_cause(string part, string replacement, string cause)
    {
        var error = Assert.Throws<InputException>(() => Read(Edited(part, replacement)));
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }

    private static string Edited(string part, string replacement) =>
        Stored.Replace(part, replacement, StringComparison.Ordinal);

    private static SolverState Read(string text) => Checkpoint.Read(Encoding.UTF8.GetBytes(text), Shape);
}
