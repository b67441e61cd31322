using System.Runtime.InteropServices;
using CompositeOpt.Core.Oracles;
using CompositeOpt.Core.Risk;
using CompositeOpt.Evaluation.Blocks.Queries;
using CompositeOpt.Evaluation.Kernels;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Evaluation.Tests.Oracle;

namespace CompositeOpt.Evaluation.Tests.Blocks;

/// <summary>How answers merge, and how they and their queries travel.</summary>
public sealed class BlockAnswerTests
{
    // Eleven chunks, of which the last is short, so that the tree is not a full one.
    private const int Scenarios = (10 * Chunk.Capacity) + 77;

    private const string Sample = """
        variables: {x: {size: 2}}
        scenarios: {count: 41037, seed: 2, random: {a: "normal(0, 1)", b: "gumbel(0, 1)"}}

        """;

    private const string Tail = Sample + "minimize: cvar(a*x[1] + exp(b*x[2]), 0.9)";

    private const string Stage = """
        variables: {x: {size: 2, lower: 0, upper: 9}}
        scenarios: {count: 50, seed: 2, random: {d: "uniform(1, 3)"}}
        recourse:
          cost:
            variables: {y: {lower: 0}}
            minimize: y
            subject_to: [y >= d, "y <= x[1] + x[2]"]
        minimize: sum(x) + mean(cost)
        """;

    private static readonly Density Upper = new() { Threshold = 1.5, At = 0.5, Above = 2, Top = 9 };

    [Fact]
    public void Blocks_of_whole_subtrees_merge_to_the_bits_of_one_block()
    {
        AssertMergesToWhole(Tail, at => new LoadQuery(at));
        AssertMergesToWhole(Tail, at => new SummaryQuery(at, Stride: 64));
        AssertMergesToWhole(Tail, at => new BracketQuery(at, Lower: 1, Upper: 2, Stride: 8));
        AssertMergesToWhole(Tail, at => new MomentsQuery(at, Upper));
        AssertMergesToWhole(Tail, at => new ValuesQuery(at));
        AssertMergesToWhole(Tail, at => new CutQuery(at, Upper));
        AssertMergesToWhole(Tail, at => new RowsQuery(at) { Within = new Selection(at.Inputs, 0, 3) });
        AssertMergesToWhole(Tail, at => new WorkingSetQuery(at, 9000) { Within = new Selection(at.Inputs, 0, 3) });
        AssertMergesToWhole(Tail, at => new WorkingSetQuery(at, 1000) { Within = new Selection(at.Inputs, 0, 3) });
        AssertMergesToWhole(Sample + "minimize: mean(sin(a*x[1] + b*x[2]))", at => new CutQuery(at));
        const string Fit = Sample + "minimize: mean((a*x[1] + b*x[2] - 1)^2)";
        AssertMergesToWhole(Fit, at => new GaussNewtonQuery(at, IsSigned: false, []));
    }

    [Fact]
    public void The_first_faulty_scenario_is_found_whichever_block_holds_it()
    {
        var found = AssertMergesToWhole(Sample + "minimize: mean(log(x[1] + a + 3.3))", at => new FaultQuery(at, 1));
        Assert.InRange(found.First!.Columns.Min(), double.MinValue, -3.8);
        Assert.Null(AssertMergesToWhole(Tail, at => new FaultQuery(at, int.MaxValue)).First);
    }

    [Fact]
    public void Of_parallel_feasibility_cuts_the_deepest_is_kept_whichever_block_found_it()
    {
        using var bench = new Bench(Stage, blockSize: 7);
        var query = new FunctionsQuery(PointOf(bench));
        var answers = bench.AskEach(query);
        var merged = AssertMergesAnywhere(query, answers, bench.Form);
        Assert.All(answers, answer => Assert.NotEmpty(answer.Cuts));
        Assert.Equal([answers.SelectMany(answer => answer.Cuts).MaxBy(cut => cut.Cut.Value)!], merged.Cuts);
    }

    [Fact]
    public void Of_very_many_feasibility_cuts_the_deepest_are_kept_in_the_order_of_their_blocks()
    {
        const int Blocks = 1000, Kept = 96;
        static FunctionCut CutOf(int block) =>
            new(0, new FeasibilityCut(block, 1 + (block * 37 % Blocks), [Math.Cos(block), Math.Sin(block)], []));
        FunctionCut[] cuts = [.. Enumerable.Range(0, Blocks).Select(CutOf)];
        var merged = BlockAnswer.MergeAll(Array.ConvertAll(cuts, cut => new FunctionsAnswer([cut])));
        Assert.Equal(cuts.Where(cut => cut.Cut.Value > Blocks - Kept), merged.Cuts);
    }

    [Fact]
    public void A_group_that_straddles_blocks_gets_the_sums_of_each()
    {
        GroupSumsAnswer[] answers =
            [new(new GroupRun(0, [1, 2, 3, 4])), new(new GroupRun(1, [10, 20])), new(new GroupRun(1, [1, 1, 5, 6]))];
        using var bench = new Bench(Stage);
        var merged = AssertMergesAnywhere(new GroupCutsQuery(PointOf(bench)), answers, bench.Form);
        Assert.Equal([[2, 4], [28, 50], [10, 12]], merged.Totals(groups: 3, width: 2, weight: 2));
    }

    [Theory]
    [InlineData(0.5, false)]
    [InlineData(2.5, false)]
    [InlineData(9, true)]
    public void One_round_gives_the_feasibility_cuts_of_any_block_or_else_the_sums(double stock, bool isFeasible)
    {
        using Bench together = new(Stage, blockSize: 3), apart = new(Stage, blockSize: 3);
        var at = PointOf(together, [stock, stock == 9 ? stock : 0]);
        var query = new FunctionSumsQuery(at);
        var merged = AssertMergesAnywhere(query, together.AskEach(query), together.Form);
        Assert.Equal(Bits(BlockAnswer.MergeAll(apart.AskEach(new FunctionsQuery(at)))), Bits(merged.Functions));
        if (isFeasible)
            Assert.Equal(Bits(BlockAnswer.MergeAll(apart.AskEach(new GroupCutsQuery(at)))), Bits(merged.Groups!));
        else
            Assert.Null(merged.Groups);
    }

    [Fact]
    public void One_block_finds_the_edge_of_a_tail_and_two_do_not_claim_to()
    {
        using Bench one = new(Tail, 1 << 20), two = new(Tail, 1 << 15);
        var query = new EdgeQuery(PointOf(one), Mass: 99.5 / Scenarios);
        var values = one.AskEach(new ValuesQuery(query.At))[0].Values.Joined();
        Assert.Equal(new TailEdge(values.OrderDescending().ElementAt(99), 100), one.AskEach(query)[0].Edge);
        Assert.Null(AssertMergesAnywhere(query, two.AskEach(query), two.Form).Edge);
    }

    [Fact]
    public void A_working_set_is_withheld_if_all_the_blocks_together_have_too_many()
    {
        using var bench = new Bench(Tail, Chunk.Capacity);
        var at = PointOf(bench);
        var everything = new Selection(at.Inputs, 0, double.NegativeInfinity);
        WorkingSetAnswer Ask(long most) =>
            BlockAnswer.MergeAll(bench.AskEach(new WorkingSetQuery(at, most) { Within = everything }));
        Assert.Equal(Scenarios, Ask(Scenarios).Chunks!.Sum(chunk => chunk.Count));
        Assert.Null(Ask(Scenarios - 1).Chunks);
        Assert.Equal(Scenarios, Ask(Scenarios - 1).Count);
    }

    [Fact]
    public void Every_kind_of_query_arrives_as_it_was_sent()
    {
        using Bench plain = new(Tail), divided = new(Stage);
        var at = PointOf(plain) with { Mode = LocalMode.Carried, Fidelity = new Fidelity(0.25, 8, true) };
        BlockQuery[] queries =
        [
            new LoadQuery(at), new FunctionsQuery(at), new SummaryQuery(at, 64), new BracketQuery(at, -1, 2, 8),
            new MomentsQuery(at, Upper), new ValuesQuery(at), new CutQuery(at), new CutQuery(at, Upper),
            new RowsQuery(at), new FaultQuery(at, int.MaxValue),
            new GaussNewtonQuery(at, IsSigned: true, []), new EdgeQuery(at, 0.01), new FunctionSumsQuery(at),
            new SidesQuery(at, 1, [2, 3]), new FeaturesQuery(at, 1, [0, -1, 4]), new WorkingSetQuery(at, 99),
        ];
        Assert.Equal(Enum.GetValues<QueryKind>(), queries.Select(query => query.Kind).Distinct());
        foreach (var query in queries)
        {
            var arrived = QueryWire.Read(query.ToBytes(), plain.Form);
            Assert.Equal(at.Inputs, arrived.At.Inputs);
            Assert.Equal(at, arrived.At with { Inputs = at.Inputs });
            Assert.IsType(query.GetType(), arrived);
            Assert.Equal(query.ParametersToWire(), arrived.ParametersToWire());
        }

        var weighted = new CutQuery(at, new Density { Weights = [0.25, 0.75] });
        var read = Assert.IsType<CutQuery>(QueryWire.Read(weighted.ToBytes(), plain.Form));
        Assert.Equal([0.25, 0.75], read.Density!.Weights!);
        Assert.IsType<GroupCutsQuery>(QueryWire.Read(new GroupCutsQuery(PointOf(divided)).ToBytes(), divided.Form));
    }

    [Fact]
    public void A_query_travels_as_four_lists_of_numbers()
    {
        var at = new MeasurePoint(900) { Measure = 1, Fidelity = new Fidelity(0.5, 4, true), Inputs = [7, 8] };
        var selection = new Selection([5, 6], Smoothing: 0.25, Threshold: 3) { PageSize = 8192 };
        var query = new BracketQuery(at, -1, 2, 16) { Within = selection };
        double[] expected = [7, 3, 900, 1, 0, 0.5, 4, 1, 2, 7, 8, 3, -1, 2, 16, 5, 3, 0.25, 8192, 5, 6];
        Assert.Equal(expected, MemoryMarshal.Cast<byte, double>(query.ToBytes()).ToArray());

        using var bench = new Bench(Tail);
        Assert.Equal(query.ToBytes(), QueryWire.Read(query.ToBytes(), bench.Form).ToBytes());
    }

    private static MeasurePoint PointOf(Bench bench, double[]? point = null)
    {
        var form = bench.Form;
        var approximation = new Approximation(form.Model.Scenarios!.Count, 0, new double[form.Inputs.Rows]);
        return new MeasureSweep(form, approximation, point ?? [0.5, 0.25]).PointOf(form.Measures[0]);
    }

    private static TAnswer AssertMergesToWhole<TAnswer>(string model, Func<MeasurePoint, BlockQuery<TAnswer>> ask)
        where TAnswer : BlockAnswer<TAnswer>
    {
        using var one = new Bench(model, 1 << 20);
        var query = ask(PointOf(one));
        var whole = Assert.Single(one.AskEach(query));
        foreach (var chunks in (int[])[1, 2, 8])
        {
            using var many = new Bench(model, chunks * Chunk.Capacity);
            Assert.Equal(Bits(whole), Bits(AssertMergesAnywhere(query, many.AskEach(query), many.Form)));
        }

        return whole;
    }

    /// <summary>Merges aligned runs and sends them on, as silos would, and compares that with one merge.</summary>
    private static TAnswer AssertMergesAnywhere<TAnswer>(BlockQuery<TAnswer> query, TAnswer[] all, CompositeForm form)
        where TAnswer : BlockAnswer<TAnswer>
    {
        var before = all.Select(Bits).ToList();
        var merged = BlockAnswer.MergeAll<TAnswer>([.. all]);
        foreach (var length in (int[])[2, 4, 8])
        {
            var sent = all.Chunk(length).Select(run => query.ReadAnswer(BlockAnswer.MergeAll(run).ToWire(), form));
            Assert.Equal(Bits(merged), Bits(BlockAnswer.MergeAll<TAnswer>([.. sent])));
        }

        Assert.Equal(before, all.Select(Bits));
        return merged;
    }

    private static long[] Bits(BlockAnswer answer) => Array.ConvertAll(answer.ToWire(), BitConverter.DoubleToInt64Bits);
}
