using System.Numerics;

namespace CompositeOpt.Evaluation.Recourse.Forms;

/// <summary>Where a sheet keeps one expression.</summary>
/// <param name="cells">The numbers of the sheet.</param>
/// <param name="place">The first of them that is this expression's.</param>
/// <param name="mask">
/// −1 for a column, and 0 for one number that serves every scenario, so that reading needs no branch.
/// </param>
internal readonly struct Cell(double[] cells, int place, int mask)
{
    public bool Varies => mask != 0;

    public ref double this[int scenario] => ref cells[place + (scenario & mask)];

    /// <summary>The values in a scenario and in those after it.</summary>
    public Vector<double> Lanes(int scenario) => new(cells, place + (scenario & mask));

    public void SetLanes(int scenario, Vector<double> values) => values.CopyTo(cells, place + scenario);

    /// <summary>The column of an expression that varies.</summary>
    public Span<double> Column(int count) => cells.AsSpan(place, count);

    public void CopyTo(Span<double> destination)
    {
        if (Varies)
            Column(destination.Length).CopyTo(destination);
        else
            destination.Fill(cells[place]);
    }
}
