using CompositeOpt.Modeling.Problems;
using CompositeOpt.Modeling.Results;
using static CompositeOpt.Tests.ModelText;

namespace CompositeOpt.Formats.Tests.ModelFiles;

public sealed class IndexSetTests
{
    // The lanes are listed in no order, so that their order as written differs from that of a variable's entries.
    private const string Network = """
        sets:
          depots: [North, Old Harbour, Inland]
          towns: [Ashby, Cole]
          turned: [Cole, Ashby]
          hours: 0..2
          lanes: {over: [depots, towns], values: [[Inland, Cole], [North, Ashby], [Inland, Ashby]]}
          pairs: [[Inland, Cole], [North, Ashby], [Inland, Ashby]]
          cheap: "[(d, t) for d in depots for t in towns if cost[d, t] < 3]"
        parameters:
          room: {over: depots, values: {inland: 100, North: 1, "Old  Harbour": 10}}
          people: {over: towns, values: [2, 3]}
          other: {over: turned, values: [10, 1]}
          price: {over: hours, values: [5, 7, 11]}
          toll: {over: lanes, values: [1, 10, 100]}
          fee: {over: pairs, values: {Inland: {Ashby: 3}}, default: 1}
          cost: {over: [depots, towns], values: {North: [1, 2], Inland: {Cole: 6, Ashby: 5}, Old Harbour: [3, 4]}}
        define:
          twice[d in depots]: 2*room[d]
          step[t in hours if t > 0]: price[t] - price[t - 1]
          load[(d, t) in lanes]: room[d]*people[t]

        """;

    [Theory]
    [InlineData("room[\"Old Harbour\"] + room['inland']", 110)]
    [InlineData("sum(room[d] for d in depots if d != \"North\")", 110)]
    [InlineData("sum(room[d] for d in depots if d not in [\"North\", \"Inland\"])", 10)]
    [InlineData("sum(room[a]*room[b] for a in depots for b in depots if a < b)", 1110)]
    [InlineData("sum(t*price[t] for t in hours) + price[0] + hours @ price", 63)]
    [InlineData("sum(price[1..2] - price[0..1]) + step[2]", 10)]
    [InlineData("people @ other", 32)]
    [InlineData("sum(people*[1, 10])", 32)]
    [InlineData("toll[\"Inland\", \"Cole\"] + sum(toll[l] for l in lanes)", 112)]
    [InlineData("sum(toll[d, t]*people[t] for (d, t) in lanes)", 223)]
    [InlineData("toll @ fee + toll @ cost[lanes]", 827)]
    [InlineData("sum(toll[\"Inland\"]) + sum(toll[depots, \"Ashby\"]) + sum(toll[\"Old Harbour\"])", 211)]
    [InlineData("sum(toll[\"Old Harbour\", t] for t in towns if (\"Old Harbour\", t) in lanes)", 0)]
    [InlineData("sum(cost[d, t] for d in depots for t in towns if (d, t) not in lanes)", 9)]
    [InlineData("sum(cost[cheap]) + sum(cost[depots, \"Cole\"])", 15)]
    [InlineData("twice[\"Inland\"] + twice @ room + load @ toll", 40_722)]
    [InlineData("room @ cost @ people", 2_988)]
    [InlineData("(cost @ other)[\"North\"] + sum(room*cost)", 1_194)]
    [InlineData("([[1, 2], [3, 4]] @ [[5, 6], [7, 8]])[2, 1]", 43)]
    public void A_formula_over_sets_has_its_value(string formula, double expected)
    {
        var model = Read($"{Network}variables: {{x: }}\nminimize: >-\n  {formula}");
        Assert.Equal(expected, ValueAt(model.Objective));
        Assert.Empty(model.Warnings);
    }

    [Theory]
    [InlineData("room[§\"Nroth\"]", "'Nroth' is not in 'depots'; did you mean 'North'?")]
    [InlineData("room[§North]", "a label needs quotes")]
    [InlineData("room[§1]", "'1' is not in 'depots'")]
    [InlineData("sum(price[§t - 1] for t in hours)", "(where t = 0)")]
    [InlineData("sum(§room*people)", "different sets, 'depots' and 'towns': only the first has 'North'")]
    [InlineData("sum(§room*price)", "different sets")]
    [InlineData("§people @ cost", "different sets")]
    [InlineData("§2 @ room", "use '*'")]
    [InlineData("sum(§toll[d, t] for d in depots for t in towns)", "(where d = North, t = Cole); leave it out with")]
    [InlineData("sum(room[d] for d in depots if d != §\"Nrth\")", "'Nrth' is not in 'depots'")]
    [InlineData("sum(room[d] for d in depots if d in [§\"Nrth\"])", "'Nrth' is not in 'depots'")]
    [InlineData("sum(1 for (d, t) in lanes if t == §\"Col\")", "'Col' is not in 'towns'")]
    [InlineData("sum(§d for d in depots)", "is a label, not a number (where d = North)")]
    [InlineData("sum(1 for d in depots if §d in lanes)", "has 2 labels, not 1")]
    [InlineData("sum(1 for (§d, t) in depots)", "there are 2 indices")]
    [InlineData("sum([1, 2, 3][§d] for d in depots)", "has no labels")]
    public void A_slip_with_labels_is_refused_at_its_place(string formula, string cause) =>
        AssertRefused($"{Network}variables: {{x: }}\nminimize: >-\n  {formula}", cause);

    [Theory]
    [InlineData("sets: {s: [a, b, §a]}", "'a' is in s twice")]
    [InlineData("sets: {s: [a], t: {over: [s, s], values: [[a, §b]]}}", "'b' is not in 's'")]
    [InlineData("sets: {s: [a, b]}\nparameters: {p: {over: s, values: §{a: 1}}}", "no value for 'b'")]
    [InlineData("sets: {s: [a, b]}\nparameters: {p: {over: s, values: {a: 1, §A: 2}}}", "'A' is repeated")]
    [InlineData("sets: {s: [a, b]}\nparameters: {p: {over: s, values: {§c: 1}, default: 0}}", "'c' is not in 's'")]
    [InlineData("sets: {s: [a, b]}\nparameters: {p: {over: s, values: §[1, 2, 3]}}", "list of 3, but 's' has 2")]
    [InlineData("parameters: {n: 3, p: {over: §n, values: 1}}", "'n' is not a set")]
    public void A_faulty_declaration_is_refused_at_its_place(string text, string cause) =>
        AssertRefused($"{text}\nvariables: {{x: }}\nminimize: x", cause);

    [Theory]
    [InlineData("sum(1 for d in depots for t in towns if (t, d) in lanes)", "is never in")]
    [InlineData("sum(sum(toll[d, t] for (d, t) in lanes) for d in depots)", "hides the outer one")]
    [InlineData("sum([[1, 2], [3, 4]]*[5, 6])", "write '@'")]
    public void A_formula_that_is_seldom_meant_warns(string formula, string words)
    {
        var model = Read($"{Network}variables: {{x: }}\nminimize: >-\n  {formula}");
        Assert.Contains(model.Warnings, warning => warning.Contains(words, StringComparison.Ordinal));
    }

    [Fact]
    public void Variables_their_bounds_and_their_constraints_have_labels()
    {
        var model = Read(Network + """
            variables:
              sent: {over: lanes, upper: toll}
              f: {size: [2, 2], lower: [[1, 2], [3, 4]]}
            minimize: toll @ sent
            subject_to:
              - sum(sent[d]) <= room[d] for d in depots if d != "Old Harbour"
              - sent >= 0
            """);
        var (sent, f) = (model.Variables[0], model.Variables[1]);

        Assert.Equal(["sent[North, Ashby]", "sent[Inland, Ashby]", "sent[Inland, Cole]"], Names(sent));
        Assert.Equal([10.0, 100, 1], sent.Upper);
        Assert.Equal(10 + 200 + 3, ValueAt(model.Objective, 1, 2, 3));
        Assert.Equal(["f[1, 1]", "f[1, 2]", "f[2, 1]", "f[2, 2]"], Names(f));
        Assert.Equal([1.0, 2, 3, 4], f.Lower);
        Assert.Equal("sum(sent[d]) <= room[d] for d = Inland", model.Constraints[1].Origin.Text);
        Assert.Equal("sent >= 0 (entry Inland, Cole)", model.Constraints[2].Origin.Text);
        Assert.Equal(3, ValueAt(model.Constraints[2].Left, 1, 2, 3));
    }

    [Fact]
    public void A_random_input_over_a_set_takes_its_parameters_by_label()
    {
        var model = Read(Network + """
            variables: {x: }
            scenarios: {count: 1, random: {need: {over: towns, distribution: "uniform(other, other + 1)"}}}
            minimize: mean(x*sum(need))
            """);
        Assert.Equal(["need[Ashby]", "need[Cole]"], model.Scenarios!.Columns);
        Assert.Equal((1, 10), (model.Scenarios.Range(0).Lower, model.Scenarios.Range(1).Lower));
    }

    // Trying every pair of 6,000 nodes would pass the limit of 20,000,000 steps, so this loads only if none is tried.
    [Theory]
    [InlineData("sum(j for j in nodes if (i, j) in arcs)")]
    [InlineData("sum(j for j in nodes if j > 0 and (i, j) in arcs)")]
    [InlineData("sum(b for (a, b) in arcs if a == i)")]
    [InlineData("sum(j for j in nodes if (i, j) in arcs or (j, i) in arcs)")]
    [InlineData("sum(j for j in nodes for k in 1..1 if (i, j) in arcs)")]
    public void A_filter_on_a_sparse_set_costs_what_its_members_cost(string successor)
    {
        var model = Read($"""
            sets:
              nodes: 1..6000
              arcs: "[(i, i + 1) for i in 1..5999]"
            define:
              next[i in nodes]: {successor}
            variables:
              x:
            minimize: next[1]
            """);
        Assert.Equal(2, ValueAt(model.Objective));
    }

    [Fact]
    public void Narrowed_loops_give_what_trying_every_member_gives()
    {
        string[] filters =
        [
            "(a, b, c) in s", "(c, a, b) in s and b != 2", "(a, b, b) in s or (b, c, a) in s", "(a + 1, b, c) in s",
            "b == a and (b, c, 3) in s", "(a, b, c) in s or c == 1",
        ];
        var random = new Random(1);
        foreach (var filter in filters)
        {
            var triples = Enumerable.Range(0, 40).Select(_ => $"[{Draw()}, {Draw()}, {Draw()}]").Distinct();
            var sets = $"sets: {{n: [4, 2, 5, 1, 3], s: {{over: [n, n, n], values: [{string.Join(", ", triples)}]}}}}";
            double Sum(string condition) => ValueAt(Read($"""
                {sets}
                variables:
                  x:
                minimize: sum(a + 7*b^2 + 61*c^3 for a in n for b in n for c in n if {condition})
                """).Objective);
            Assert.Equal(Sum($"not not ({filter})"), Sum(filter));
        }

        int Draw() => random.Next(1, 6);
    }

    private static IEnumerable<string> Names(Variable variable) =>
        Enumerable.Range(0, variable.Size).Select(entry => Decisions.EntryName(variable, entry));
}
