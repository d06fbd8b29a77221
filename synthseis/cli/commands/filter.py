"""`synthseis filter`."""

from typing import Any

import click

from synthseis.cli.options import format_option, inputs_argument, output_option


@click.command("filter", short_help="Filter, integrate, rotate, resample or cut traces; apply a response.")
@inputs_argument
@click.option(
    "--rotate", type=click.Choice(["ZRT", "ZNE"], case_sensitive=False), metavar="ZRT|ZNE", help="Turn the horizontals."
)
@click.option("--integrate", count=True, help="Integrate from the first sample; give it twice to do so twice.")
@click.option("--differentiate", count=True, help="Differentiate; likewise.")
@click.option("--response", metavar="STATIONXML", help="Apply each station's instrument response, to give counts.")
@click.option("--channels", metavar="XX", help="Its band and instrument code, such as BH, if there are several.")
@click.option("--bandpass", type=float, nargs=2, metavar="LOW HIGH", help="Butterworth band-pass, Hz.")
@click.option("--highpass", type=float, metavar="HZ", help="Butterworth high-pass.")
@click.option("--lowpass", type=float, metavar="HZ", help="Butterworth low-pass.")
@click.option("--corners", type=int, default=4, show_default=True, metavar="N", help="Poles at each corner.")
@click.option("--zerophase/--causal", help="Filter forward and backward, or only forward.  [default: causal]")
@click.option("--resample", type=float, metavar="DT", help="New sampling interval, s; anti-aliased.")
@click.option("--cut", type=float, nargs=2, metavar="T0 T1", help="Keep this window, s after the origin.")
@output_option
@format_option
def command(inputs: tuple[str, ...], output: str | None, format: str | None, **steps: Any) -> None:
    """Process traces from files, folders or stdin. The steps run in the order listed here, not in the order given.

    \b
      synthseis dwn quake.toml | synthseis filter --bandpass 0.05 0.5 --zerophase -o out/
      synthseis filter out/ --rotate ZRT --differentiate --cut 10 60 -o velocity.mseed
    """
    from synthseis.api.filter import filter_traces
    from synthseis.formats.traces.output import check_destination, write_traces

    check_destination(output, format)
    write_traces(filter_traces(inputs, **steps), output, format)
