using CompositeOpt.Formats.ModelFiles.Yaml;
using CompositeOpt.Modeling.Expressions;
using CompositeOpt.Modeling.Language;
using CompositeOpt.Modeling.Simulation;

namespace CompositeOpt.Formats.ModelFiles.Formulas;

// The functions that a model declares under 'simulators'.
internal sealed partial class Binder
{
    private readonly Dictionary<string, (SimulatorOutput[] Outputs, bool IsVector)> simulators = [];

    public void DeclareSimulator(YamlScalar key, YamlItem item)
    {
        var name = Names.Declared(key);
        if (Operations.Find(name)?.Signature is not null || name == "bpf")
            throw key.Error($"{name} is a function already; give the simulator another name");
        if (!HasScenarios)
            throw key.Error("a simulator runs in each scenario, and this model has no 'scenarios'");

        var outputs = item.IsEmpty ? null : item.AsMap($"the simulator {name}").Allowing("outputs")["outputs"];
        var what = $"the number of outputs of {name}";
        var count = outputs is null ? 1 : (int)Count(outputs, what, SimulatorOutput.MostOutputs);
        simulators[name] = (SimulatorOutput.Declare(name, count), outputs is not null);
    }

    public bool IsSimulator(string name) => simulators.ContainsKey(name);

    private Value Simulate(CallSyntax call, Scope scope)
    {
        if (scope.Stage is not null)
            throw call.Error("a second stage cannot call a simulator");
        var (outputs, isVector) = simulators[call.Name];
        Node[] inputs = [.. Expand(call.Arguments, scope).SelectMany(value => value.Flatten())];
        Spend((long)outputs.Length * (inputs.Length + 1), call);
        var values = Array.ConvertAll(outputs, output => Make(output, inputs, call, scope));
        return isVector ? Value.Vector(values) : new Value(values[0]);
    }
}
