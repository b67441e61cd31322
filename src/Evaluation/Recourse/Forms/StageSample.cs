using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Scenarios;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>
/// Typical values of a second stage's entries, over a few scenarios that are spread evenly through all.
/// </summary>
internal sealed class StageSample
{
    /// <summary>A unit need be right only to an order of magnitude, which the median of so many values is.</summary>
    private const int MostScenarios = 2 * Sheet.WidestVector;

    private readonly Sheet sheet;
    private readonly int count;

    public StageSample(IEnumerable<Node> entries, ScenarioSource source)
    {
        sheet = new Sheet(entries.Where(entry => !entry.IsConstant), MostScenarios);
        count = (int)Math.Min(source.Count, MostScenarios);
        var data = new double[source.Columns.Count + 1];
        for (var s = 0; s < count; s++)
        {
            source.Fill(new ScenarioRange(source.Count / count * s, 1), data, 1);
            foreach (var column in sheet.Inputs)
                sheet.Input(column)[s] = data[column];
        }
    }

    /// <summary>Of an entry's values that are finite and not 0, the one of median size; 0 if there is none.</summary>
    public double this[Node entry]
    {
        get
        {
            if (entry.IsConstant)
                return entry.Value;
            var cell = sheet[entry];
            List<double> values = [];
            for (var s = 0; s < (cell.Varies ? count : 1); s++)
            {
                if (double.IsNormal(cell[s]))
                    values.Add(cell[s]);
            }

            values.Sort((a, b) => Math.Abs(a).CompareTo(Math.Abs(b)));
            return values.Count == 0 ? 0 : values[values.Count / 2];
        }
    }

    public void MoveTo(double[] firstStage, double[] secondStage)
    {
        sheet.MoveTo(firstStage, secondStage);
        sheet.Compute(count);
    }
}
