using CompositeOpt.Core.Loop;
using CompositeOpt.Evaluation.Blocks;
using CompositeOpt.Evaluation.Oracle;
using CompositeOpt.Evaluation.Splitting;
using CompositeOpt.Formats.ModelFiles;
using CompositeOpt.Modeling.Problems;

namespace CompositeOpt.Evaluation.Tests.Recourse;

internal static class TwoStage
{
    public static async Task<SolveResult> SolveAsync(Model model, int? scenariosPerBlock = null)
    {
        var form = CompositeForm.Of(model);
        using var pool = new ComputePool(2);
        using var blocks = new LocalBlocks(form, BlockLayout.Of(model, scenariosPerBlock, 1), pool);
        var options = new SolverOptions { IterationLimit = 2000 };
        return await ModelSolver.SolveAsync(form, blocks, options, new SolveHooks(), CancellationToken.None);
    }

    /// <summary>A model in x with a second stage q in y and z, where d is 1, 2 or 6 with equal probability.</summary>
    public static Model Parse(string x, string y, string cost, string rows, string objective, string constraints = "")
    {
        var table = Path.Combine(Directory.CreateTempSubdirectory().FullName, "d.csv");
        File.WriteAllText(table, "d\n1\n2\n6\n");
        static string[] Split(string entries) => entries.Split(';', StringSplitOptions.RemoveEmptyEntries);
        static string List(string entries) => $"[{string.Join(", ", Split(entries).Select(e => $"\"{e.Trim()}\""))}]";
        try
        {
            return ModelFile.Parse($$"""
                variables:
                  x: { {{x}} }
                scenarios:
                  file: d.csv
                recourse:
                  q:
                    variables:
                      y: { {{y}} }
                      z: {lower: 0}
                    minimize: "{{cost}}"
                    subject_to: {{List(rows)}}
                minimize: "{{objective}}"
                subject_to: {{List(constraints)}}
                """, "m.yaml", new ModelOverrides { DataFile = table }).Model;
        }
        finally
        {
            Directory.Delete(Path.GetDirectoryName(table)!, recursive: true);
        }
    }
}
