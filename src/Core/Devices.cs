namespace CompositeOpt;

/// <summary>
/// What the solver adds to the paper's methods. Each can be switched off, to measure what it is worth. None has a say
/// in whether a verdict is true.
/// </summary>
[Flags]
internal enum Devices
{
    None = 0,
    Equilibration = 1 << 0,
    PenaltySteering = 1 << 1,
    PenaltyRelaxation = 1 << 2,
    CarriedCuts = 1 << 3,
    SecondOrderCorrection = 1 << 4,
    GaussNewton = 1 << 5,
    MeasuredHessian = 1 << 6,
    Lengthening = 1 << 7,
    Confinement = 1 << 8,
    ObjectiveRescaling = 1 << 9,
    SteepEdges = 1 << 10,
    SaddleNudges = 1 << 11,
    ProofSearch = 1 << 12,
    TangentSteps = 1 << 13,
}
