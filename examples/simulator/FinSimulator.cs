using CompositeOpt;

namespace CoolingFin;

/// <summary>
/// The temperature at the root of a tapered aluminium fin, by finite volumes. It gives no derivatives, and needs none.
/// </summary>
internal sealed class FinSimulator : Simulator
{
    private const int Cells = 40;
    private const double Conductivity = 200; // W/(m K)
    private const double Width = 0.1; // m

    public override void Evaluate(
        ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken)
    {
        // The inputs come in the order of the call in fin.yaml, which gives the sizes in mm.
        var (length, thickness) = (inputs[0] / 1000, inputs[1] / 1000);
        var (power, convection, air) = (inputs[2], inputs[3], inputs[4]);
        var step = length / Cells;

        // From the tip to the root: each cell sheds heat to the air, and passes the rest on through its section.
        var conductance = 0.0;
        for (var cell = Cells - 1; cell >= 0; cell--)
        {
            var section = Width * thickness * (1 - (0.5 * cell / Cells));
            var toAir = 2 * convection * Width * step;
            var resistance = step / (Conductivity * section);
            conductance = 1 / ((1 / (conductance + toAir)) + resistance);
        }

        outputs[0] = air + (power / conductance);
    }
}
