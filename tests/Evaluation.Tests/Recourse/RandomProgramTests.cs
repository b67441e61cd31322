using System.Text;
using CompositeOpt.Evaluation.Extensive;
using CompositeOpt.Evaluation.Recourse.Solvers;
using CompositeOpt.Modeling.Problems;
using CompositeOpt.Numerics.Linear.Native;

namespace CompositeOpt.Evaluation.Tests.Recourse;

public class RandomProgramTests
{
    public static TheoryData<string, bool> Cases()
    {
        TheoryData<string, bool> cases = [];
        foreach (var risk in new[] { "mean", "cvar:0.7", "mean-cvar:0.4:0.9", "worst", "tv:0.15" })
        {
            cases.Add(risk, true);
            cases.Add(risk, false);
        }

        return cases;
    }

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task A_random_two_stage_program_agrees_with_its_extensive_form(string risk, bool hasCompleteRecourse)
    {
        var seen = new List<SolveStatus>();
        var wrong = new List<string>();

        // In the last two, unbounded scenarios just miss a tail, and the first stage diverges.
        foreach (var seed in Enumerable.Range(0, 30).Concat([190, 494]))
        {
            var model = RandomModel(new Random(seed), risk, hasCompleteRecourse);
            var extensive = ExtensiveForm.Of(model);
            var (verdict, solution) = Verdicts.Reach([new HighsSolver()], extensive.Program, null, default);
            var optimum = solution.Objective + extensive.Offset;
            var expected = Enum.Parse<SolveStatus>(verdict.ToString());

            var result = await TwoStage.SolveAsync(model, seed % 3 == 0 ? 1 + (seed % 7) : null);

            var tolerance = 1e-6 * Math.Max(Math.Abs(optimum), 1e-3);
            seen.Add(expected);
            var isClose = Math.Abs(result.Objective - optimum) <= tolerance;
            var isBoundValid = result.Bound <= optimum + (tolerance / 10);
            if (result.Status != expected || (expected == SolveStatus.Optimal && !(isClose && isBoundValid)))
            {
                var found = $"{result.Status} {result.Objective} above {result.Bound}";
                wrong.Add($"seed {seed}: {expected} {optimum}, but {found}. {result.Message}");
            }
        }

        Assert.True(wrong.Count == 0, string.Join('\n', wrong));
        Assert.True(seen.Count(status => status == SolveStatus.Optimal) >= 10);
        Assert.Equal(!hasCompleteRecourse, seen.Contains(SolveStatus.Infeasible));
    }

    /// <summary>
    /// Small whole numbers make it degenerate. Any entry of the second stage may be random, and any bound missing.
    /// </summary>
    private static Model RandomModel(Random random, string risk, bool hasCompleteRecourse)
    {
        var (first, rows) = (random.Next(1, 7), random.Next(1, 7));
        var second = rows + random.Next(0, 6);
        var core = new StringBuilder("NAME\nROWS\n N COST\n L FIRST\n");
        var stoch = new StringBuilder("INDEP DISCRETE\n");
        var bounds = new StringBuilder("BOUNDS\n");
        for (var i = 0; i < rows; i++)
            core.Append(" " + "LGLGE"[random.Next(5)] + " R" + i + "\n");

        core.Append("COLUMNS\n");
        string[] columns =
            [.. Enumerable.Range(0, first).Select(j => "X" + j), .. Enumerable.Range(0, second).Select(j => "Y" + j)];
        foreach (var column in columns)
        {
            var cost = random.Next(-2, 7);
            var inFirstRow = column[0] == 'X' ? random.Next(-1, 3) : 0;
            core.Append(" " + column + " COST " + cost + " FIRST " + inFirstRow + "\n");
            foreach (var i in Enumerable.Range(0, rows).Where(_ => random.Next(5) < 3))
                core.Append(" " + column + " R" + i + " " + random.Next(-3, 4) + "\n");
            bounds.Append(random.Next(12) switch
            {
                0 => " FR B " + column + "\n",
                < 7 => " UP B " + column + " " + random.Next(1, 12) + "\n",
                _ => ""
            });
        }

        for (var k = 0; k < 2 * rows && hasCompleteRecourse; k++)
            core.Append(" S" + k + " COST " + random.Next(8, 30) + " R" + (k / 2) + " " + (k % 2 == 0 ? 1 : -1) + "\n");
        core.Append("RHS\n B FIRST " + random.Next(0, 20) + "\n" + bounds + "ENDATA");

        string Place() => random.Next(8) switch
        {
            0 => "Y" + random.Next(second) + " COST",
            1 or 2 => columns[random.Next(columns.Length)] + " R" + random.Next(rows),
            _ => "B R" + random.Next(rows),
        };
        foreach (var place in Enumerable.Range(0, random.Next(1, 6)).Select(_ => Place()).Distinct())
        {
            foreach (var probability in random.Next(2) == 0 ? new[] { "0.4", "0.6" } : ["0.1", "0.2", "0.3", "0.4"])
                stoch.Append(" " + place + " " + random.Next(-4, 9) + " " + probability + "\n");
        }

        const string Time = "TIME\nPERIODS\n X0 FIRST ONE\n Y0 R0 TWO\nENDATA";
        return Newsvendor.Read(core.ToString(), Time, Newsvendor.Stoch(stoch.ToString()), new() { Risk = risk });
    }
}
