namespace CompositeOpt;

/// <summary>
/// A function of your own, such as a finite-element model, that a model calls once in each scenario. Its outputs must
/// be smooth in its inputs, and the same whenever they are computed.
/// </summary>
/// <remarks>
/// One instance serves all threads at once. A call may take minutes. An output that is NaN or infinite says that the
/// inputs lie outside the function's domain, and the solver then takes a shorter step. An exception fails the job, with
/// the scenario's number.
/// </remarks>
public abstract class Simulator
{
    /// <summary>
    /// The step of central differences, as a share of an input's size, or of 0.01 if that is larger. The default suits
    /// outputs that are exact to rounding. For outputs with a relative error ε, take the cube root of ε.
    /// </summary>
    public virtual double DifferenceStep => 6e-6;

    /// <summary>Computes one scenario's outputs.</summary>
    /// <param name="inputs">The arguments of the model's call, with any vectors among them spelt out.</param>
    /// <param name="outputs">Receives as many values as the model declares.</param>
    /// <param name="cancellationToken">Says that the values are no longer wanted.</param>
    public abstract void Evaluate(
        ReadOnlySpan<double> inputs, Span<double> outputs, CancellationToken cancellationToken);

    /// <summary>
    /// Computes the outputs together with their derivatives. Unless this is overridden, derivatives come from two more
    /// calls of <see cref="Evaluate"/> for each input that depends on the decision.
    /// </summary>
    /// <param name="inputs">The arguments of the model's call.</param>
    /// <param name="outputs">Receives the values.</param>
    /// <param name="derivatives">
    /// Is all zero, and receives the derivative of output i by input j at <c>i * inputs.Length + j</c>. Only those by
    /// inputs that depend on the decision are read.
    /// </param>
    /// <param name="cancellationToken">Says that the values are no longer wanted.</param>
    /// <returns>Whether they were computed.</returns>
    public virtual bool TryDifferentiate(
        ReadOnlySpan<double> inputs,
        Span<double> outputs,
        Span<double> derivatives,
        CancellationToken cancellationToken) => false;
}
