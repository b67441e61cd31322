using CompositeOpt.Core.Loop;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Lifting;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class LargeStageTests
{
    [Theory]
    [InlineData(4, 1 + 1e-9, false)]
    [InlineData(4, 0.7, true)]
    [InlineData(2000, 1, false)]
    [InlineData(2000, 0.999, true)]
    public void The_Hessian_of_a_chain_is_convex_just_while_its_diagonal_is_large_enough(
        int size, double diagonal, bool isDisproved)
    {
        // Each link adds (a − b)², which is singular, if the diagonal is 1.
        (int, int, double)[] Link(int j) =>
            [(j, j, diagonal), (j - 1, j - 1, diagonal), (j, j - 1, -1), (j - 1, j, -1)];

        Assert.Equal(isDisproved, Semidefinite.IsDisproved([.. Enumerable.Range(1, size - 1).SelectMany(Link)], size));
    }

    [Theory]
    [InlineData("sum(y) <= sum(x)", false)]
    [InlineData("y <= x", true)]
    public void A_stage_is_held_in_the_master_only_if_many_decisions_act_on_it_separately(string row, bool isHeld)
    {
        var model = ModelFile.Parse($$"""
            variables:
              x: {size: 60, lower: 0}
            scenarios:
              count: 10
              random:
                d: uniform(1, 2)
            recourse:
              q:
                variables:
                  y: {size: 60, lower: 0}
                  short: {lower: 0}
                minimize: 3*short
                subject_to: ["{{row}}", sum(y) + short >= d]
            minimize: sum(x) + mean(q)
            """, "m.yaml").Model;

        Assert.Equal(isHeld, HoldingChoice.Of(CompositeForm.Of(model), new()).Holds);
    }

    /// <summary>The domain is a ball of the 1-norm, whose 2ⁿ facets the cuts would find one at a time.</summary>
    [Theory]
    [InlineData(30, 1, true)]
    [InlineData(6, -1, false)]
    public async Task A_domain_with_very_many_facets_is_entered_in_a_few_rounds(int size, int radius, bool isFeasible)
    {
        var model = ModelFile.Parse($$"""
            variables:
              x: {size: {{size}}}
            scenarios:
              count: 3
              random:
                d: uniform(0, 0.5)
            recourse:
              q:
                variables:
                  y: {size: {{size}}}
                minimize: sum(y)
                subject_to:
                  - y[j] >= x[j] - j^2/30 for j in 1..{{size}}
                  - y[j] >= j^2/30 - x[j] for j in 1..{{size}}
                  - sum(y) <= {{radius}} + d
            minimize: mean(q)
            """, "m.yaml").Model;

        var form = CompositeForm.Of(model);
        using var pool = new ComputePool(1);
        using var blocks = new LocalBlocks(form, BlockLayout.Of(model, null, 1), pool);
        var centres = new Centres(form, blocks, false);
        var shape = await ModelShape.OfAsync(form, blocks, centres, CancellationToken.None);
        var oracle = new CountedOracle(new ModelOracle(form, blocks, centres, shape));

        var foothold = await new StartingPoint(oracle).FindAsync(shape.Start, Approximation.Actual(shape), default);

        Assert.Equal(isFeasible, foothold.Centre is not null);
        Assert.Equal(isFeasible ? null : SolveStatus.Infeasible, foothold.Failure?.Status);
        Assert.True(!isFeasible || oracle.Evaluations is >= 6 and <= 9, $"{oracle.Evaluations} rounds");
    }
}
