"""The Stop button of a running job."""

import streamlit as st

from dashboard.jobs import Job


def stop_button(job: Job, key: str, patience: float) -> None:
    """Draw it inside a fragment that polls `job`. Once the job has ended, the whole page is drawn again."""
    if st.button("Stop", key=key, icon=":material/stop:", width=110):
        job.stop()
        job.wait(patience)
    if job.snapshot.done:
        st.rerun()
