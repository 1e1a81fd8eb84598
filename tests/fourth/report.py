from bci_rt.figures import page


def held_out(data):
    yield page.paragraph(f"Eyes told apart in {data.scores['accuracy']:.0%} of the held-out trials.")


SECTIONS = {"Alpha": held_out}
